import type { Explanation } from '../../engine/explain/explanation.ts'
import type { ChainReport, Status } from '../api/v1/types.ts'
import { api, messageOf } from './api.ts'
import { type Child, h, type Page } from './dom.ts'
import { duration, number, plural, words } from './format.ts'
import { ismTree } from './ism-tree.ts'
import { bodyCard, checksCard, detailsCard, gasCard, timelineCard } from './message-facts.ts'
import { actions, ago, badge, card, empty, route, toneOf } from './parts.ts'

/** The chains are asked again when the record's state or reason changes, and otherwise this often. */
const LIVE_MAX_AGE_MS = 30_000

type Live = Partial<Explanation>

const HEADLINES: Record<string, string> = {
  pending: 'It is being prepared.',
  ready: 'It is ready, and waits for its transaction.',
  submitted: 'Its transaction is sent.',
}

function headline({ state, detail, delivery }: Explanation): string {
  if (!delivery) return detail ?? HEADLINES[state] ?? 'It is delivered.'
  const by = delivery.by === 'ferry' ? 'Ferry' : 'Someone else'
  return `${by} delivered it. Block ${number(delivery.block)} is ${state === 'final' ? 'final' : 'not final yet'}.`
}

/** Says only what the stored state does not. */
function outlookLine({ reason, delivery }: Explanation, { outlook }: Live): Child {
  if (outlook?.status === 'blocked')
    return outlook.reason !== reason && `An attempt now would wait: ${outlook.detail} ${outlook.remedy}`
  if (outlook?.status === 'delivered') return !delivery && 'The destination says that it is delivered.'
  return outlook && reason && 'An attempt now would deliver it.'
}

function verdict(message: Explanation, live: Live): HTMLElement {
  const { state, reason, remedy, retries, nextAttemptAt, since } = message
  const outlook = outlookLine(message, live)
  const revert = !message.delivery && !message.detail?.includes(live.revert?.text ?? '') && live.revert?.text
  const timing = [
    retries > 0 && ` · ${plural(retries, 'failure')}`,
    nextAttemptAt !== undefined && ` · next attempt in ${duration(nextAttemptAt - Date.now())}`,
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

function securityCard(live: Live | undefined): Child {
  if (!live) return card('Security module', empty('Asking the chains…'))
  const { ism, incomplete } = live
  const missing = incomplete && h('p.fault', incomplete)
  return ism ? card('Security module', ismTree(ism), missing) : missing && card('The chains', missing)
}

function view(message: Explanation, live: Live | undefined, chains: readonly ChainReport[]): HTMLElement[] {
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
      h('div', timelineCard(message), gasCard(message, known, chains), detailsCard(message, known)),
    ),
  ]
}

/** Shows the stored record at once, and what the chains say when they have answered. */
export function messagePage(id: string, refresh: () => Promise<void>): Page {
  const path = `messages/${encodeURIComponent(id)}`
  let live: Live | undefined
  let chains: ChainReport[] | undefined
  let asked = { version: '', at: 0, pending: false }
  const askChains = async (version: string): Promise<void> => {
    asked = { version, at: performance.now(), pending: true }
    live = await api<Explanation>(path).catch((error: unknown) => ({ incomplete: messageOf(error) }))
    asked.pending = false
    await refresh()
  }
  return async () => {
    const message = await api<Explanation>(`${path}?live=false`)
    const version = `${message.state} ${message.reason} ${message.detail}`
    const isOld = message.state !== 'final' && performance.now() - asked.at > LIVE_MAX_AGE_MS
    if (!asked.pending && (version !== asked.version || isOld)) void askChains(version)
    chains ??= (await api<Status>('status')).chains
    return view(message, live, chains)
  }
}
