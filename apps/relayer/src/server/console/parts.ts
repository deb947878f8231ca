// Pieces that several pages share.
import type { MessageSummary } from '../../engine/explain/explanation.ts'
import { queryOf } from './api.ts'
import { type Child, h } from './dom.ts'
import { duration, shortHex, words } from './format.ts'

export type Filter = Record<string, string | undefined>

const TONES: Record<string, string[]> = {
  good: ['live', 'idle', 'delivered', 'final', 'ready', 'signed', 'ok'],
  busy: ['pending', 'submitted'],
  warn: ['waiting', 'behind', 'paused', 'warning', 'unindexed', 'unannounced'],
  bad: ['parked', 'frozen', 'unreachable', 'impossible', 'bad-signature', 'reorg-flag', 'problem'],
}

export const toneOf = (word: string): string =>
  Object.keys(TONES).find((tone) => TONES[tone]?.includes(word)) ?? 'plain'

export const badge = (word: string): HTMLElement => h(`span.badge.${toneOf(word)}`, words(word))

export const listHref = (filter: Filter): string => `#/messages?${queryOf(filter)}`

export const messageLink = ({ id }: MessageSummary): HTMLElement =>
  h('a.mono', { href: `#/message/${id}`, title: id }, shortHex(id))

export const route = ({ origin, destination }: MessageSummary): string => `${origin} → ${destination}`

export function ago(at: number): HTMLElement {
  const date = new Date(at)
  const text = `${duration(Date.now() - at)} ago`
  return h('time', { datetime: date.toISOString(), title: date.toLocaleString() }, text)
}

export const card = (title: string, ...children: Child[]): HTMLElement =>
  h('section.card', h('h2', title), children)

export const empty = (text: string): HTMLElement => h('p.empty', text)

/** A heading that ends in `#` is over numbers, and is aligned as they are. */
export function table(label: string, headings: readonly string[], rows: Child): HTMLElement {
  const heading = (text: string): HTMLElement =>
    h(text.endsWith('#') ? 'th.number' : 'th', { scope: 'col' }, text.replace('#', ''))
  const content = h('table', h('thead', h('tr', headings.map(heading))), h('tbody', rows))
  return h('div.scroll', { role: 'group', tabindex: 0, 'aria-label': label }, content)
}

export function actionButton(action: string, label: string, ids: readonly string[]): HTMLElement {
  return h('button', { type: 'button', 'data-action': action, 'data-ids': ids.join(' ') }, label)
}

/** The buttons that can change a message in this state. */
export function actions({ id, state }: MessageSummary): HTMLElement[] {
  if (state === 'parked') return [actionButton('unpark', 'Unpark', [id])]
  if (!['pending', 'waiting', 'ready'].includes(state)) return []
  return [actionButton('retry', 'Retry', [id]), actionButton('park', 'Park', [id])]
}
