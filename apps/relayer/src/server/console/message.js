import { api } from './api.js'
import { h } from './dom.js'
import { duration, number, plural, words } from './format.js'
import { ismTree } from './ism-tree.js'
import { bodyCard, checksCard, detailsCard, gasCard, timelineCard } from './message-facts.js'
import { actions, ago, badge, card, empty, route, toneOf } from './parts.js'

/** The chains are asked again when the record's story changes, and otherwise this often. */
const LIVE_MAX_AGE_MS = 30_000

const STORIES = {
  pending: 'It is being prepared.',
  ready: 'It is ready, and waits for its transaction.',
  submitted: 'Its transaction is sent.',
}

function headline({ state, detail, delivery }) {
  if (!delivery) return detail ?? STORIES[state] ?? 'It is delivered.'
  const by = delivery.by === 'ferry' ? 'Ferry' : 'Someone else'
  return `${by} delivered it. Block ${number(delivery.block)} is ${state === 'final' ? 'final' : 'not final yet'}.`
}

/** Says only what the stored state does not. */
function outlookLine({ reason, delivery }, { outlook }) {
  if (outlook?.status === 'blocked')
    return outlook.reason !== reason && `An attempt now would wait: ${outlook.detail} ${outlook.remedy}`
  if (outlook?.status === 'delivered') return !delivery && 'The destination says that it is delivered.'
  return outlook && reason && 'An attempt now would deliver it.'
}

function verdict(message, live) {
  const { state, reason, remedy, retries, nextAttemptAt, since } = message
  const outlook = outlookLine(message, live)
  const revert = !message.delivery && !message.detail?.includes(live.revert?.text) && live.revert?.text
  const timing = [
    retries > 0 && ` · ${plural(retries, 'failure')}`,
    nextAttemptAt && ` · next attempt in ${duration(nextAttemptAt - Date.now())}`,
  ]
  return h(
    `section.card.verdict.${toneOf(state)}`,
    h('h2', reason ? words(reason) : state),
    h('p.headline', headline(message)),
    remedy && h('p', h('strong', 'To unblock it: '), remedy),
    outlook && h('p', outlook),
    revert && h('p', h('strong', 'Revert: '), h('span.mono', revert)),
    h('p.quiet', 'Last change ', ago(since), timing),
  )
}

function securityCard(live) {
  if (!live) return card('Security module', empty('Asking the chains…'))
  const { ism, incomplete } = live
  const missing = incomplete && h('p.fault', incomplete)
  return ism ? card('Security module', ismTree(ism), missing) : missing && card('The chains', missing)
}

function view(message, live) {
  const known = live ?? {}
  return [
    h(
      'div.title',
      h('div', h('h1', route(message), ' ', badge(message.state)), h('p.mono.quiet', message.id)),
      h('div.actions', actions(message)),
    ),
    verdict(message, known),
    h(
      'div.columns',
      h('div', securityCard(live), checksCard(known), bodyCard(message, known)),
      h('div', timelineCard(message), gasCard(message, known), detailsCard(message, known)),
    ),
  ]
}

/** Shows the stored record at once, and what the chains say when they have answered. */
export function messagePage(id, refresh) {
  const path = `messages/${encodeURIComponent(id)}`
  let live
  let asked = { story: undefined, at: 0, pending: false }
  const askChains = async (story) => {
    asked = { story, at: Date.now(), pending: true }
    live = await api(path).catch(({ message }) => ({ incomplete: message }))
    asked.pending = false
    refresh()
  }
  return async () => {
    const message = await api(`${path}?live=false`)
    const story = `${message.state} ${message.reason} ${message.detail}`
    const isOld = message.state !== 'final' && Date.now() - asked.at > LIVE_MAX_AGE_MS
    if (!asked.pending && (story !== asked.story || isOld)) void askChains(story)
    return view(message, live)
  }
}
