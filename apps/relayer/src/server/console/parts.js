// Pieces that several pages share.
import { queryOf } from './api.js'
import { h } from './dom.js'
import { duration, shortHex, words } from './format.js'

const TONES = {
  good: ['live', 'idle', 'delivered', 'final', 'ready', 'signed', 'ok'],
  busy: ['pending', 'submitted'],
  warn: ['waiting', 'behind', 'paused', 'warning', 'unindexed', 'unannounced'],
  bad: ['parked', 'frozen', 'unreachable', 'impossible', 'bad-signature', 'reorg-flag', 'problem'],
}

export const toneOf = (word) => Object.keys(TONES).find((tone) => TONES[tone].includes(word)) ?? 'plain'

export const badge = (word) => h(`span.badge.${toneOf(word)}`, words(word))

export const listHref = (filter) => `#/messages?${queryOf(filter)}`

export const messageLink = ({ id }) => h('a.mono', { href: `#/message/${id}`, title: id }, shortHex(id))

export const route = ({ origin, destination }) => `${origin} → ${destination}`

export function ago(at) {
  const date = new Date(at)
  const text = `${duration(Date.now() - at)} ago`
  return h('time', { datetime: date.toISOString(), title: date.toLocaleString() }, text)
}

export const card = (title, ...children) => h('section.card', h('h2', title), children)

export const empty = (text) => h('p.empty', text)

/** A heading that ends in `#` is over numbers, and is aligned as they are. */
export function table(label, headings, rows) {
  const heading = (text) =>
    h(text.endsWith('#') ? 'th.number' : 'th', { scope: 'col' }, text.replace('#', ''))
  const content = h('table', h('thead', h('tr', headings.map(heading))), h('tbody', rows))
  return h('div.scroll', { role: 'group', tabindex: 0, 'aria-label': label }, content)
}

export function actionButton(action, label, ids) {
  return h('button', { type: 'button', 'data-action': action, 'data-ids': ids.join(' ') }, label)
}

/** The buttons that can change a message in this state. */
export function actions({ id, state }) {
  if (state === 'parked') return [actionButton('unpark', 'Unpark', [id])]
  if (!['pending', 'waiting', 'ready'].includes(state)) return []
  return [actionButton('retry', 'Retry', [id]), actionButton('park', 'Park', [id])]
}
