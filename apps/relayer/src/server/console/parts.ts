// Pieces that several pages share.
import type { MessageSummary } from '../../engine/explain/explanation.ts'
import type { Action } from './actions.ts'
import { queryOf } from './api.ts'
import { type Child, h } from './dom.ts'
import { duration, shortened, words } from './format.ts'

export type Filter = Record<string, string | undefined>

const TONES: Record<string, string[]> = {
  good: ['live', 'idle', 'delivered', 'final', 'ready', 'signed', 'ok', 'current', 'healthy'],
  busy: ['pending', 'submitted', 'signing'],
  warn: ['waiting', 'behind', 'paused', 'warning', 'unindexed', 'unannounced', 'at-risk'],
  bad: ['parked', 'frozen', 'unreachable', 'impossible', 'bad-signature', 'reorg-flag', 'problem', 'failing'],
}

export const toneOf = (word: string): string =>
  Object.keys(TONES).find((tone) => TONES[tone]?.includes(word)) ?? 'plain'

export const badge = (word: string): HTMLElement => h(`span.badge.${toneOf(word)}`, words(word))

export const listHref = (filter: Filter): string => `#/messages?${queryOf(filter)}`

export const messageLink = ({ id }: { id: string }): HTMLElement =>
  h('a.mono', { href: `#/message/${id}`, title: id }, shortened(id))

export const route = ({ origin, destination }: Pick<MessageSummary, 'origin' | 'destination'>): string =>
  `${origin} → ${destination}`

export function ago(at: number): HTMLElement {
  const date = new Date(at)
  const text = `${duration(Date.now() - at)} ago`
  return h('time', { datetime: date.toISOString(), title: date.toLocaleString() }, text)
}

export const card = (title: string, ...children: Child[]): HTMLElement =>
  h('section.card', h('h2', title), children)

export const empty = (text: string): HTMLElement => h('p.empty', text)

/** A card with links or buttons beside its title. */
export const cardWith = (title: string, beside: Child, ...children: Child[]): HTMLElement =>
  h('section.card', h('div.title', h('h2', title), beside), children)

export const shortId = (id: string): HTMLElement => h('span.mono', { title: id }, shortened(id))

export const tabs = (
  label: string,
  links: readonly [text: string, href: string][],
  current: string,
): HTMLElement =>
  h(
    'nav.tabs',
    { 'aria-label': label },
    links.map(([text, href]) => h('a', { href, 'aria-current': href === current && 'true' }, text)),
  )

/** A heading that ends in `#` is over numbers, and is aligned as they are. */
export function table(label: string, headings: readonly string[], rows: readonly HTMLElement[]): HTMLElement {
  const names = headings.map((text) => text.replace('#', ''))
  const heading = (text: string, at: number): HTMLElement =>
    h(text.endsWith('#') ? 'th.number' : 'th', { scope: 'col' }, names[at])
  // On a narrow screen each row is a block, in which a cell shows its own heading.
  for (const row of rows)
    for (const [at, cell] of [...row.children].entries()) cell.setAttribute('data-label', names[at] ?? '')
  const content = h('table', h('thead', h('tr', headings.map(heading))), h('tbody', rows))
  return h('div.scroll', { role: 'group', tabindex: 0, 'aria-label': label }, content)
}

/** `name` is what a screen reader says, where several buttons have the same label. */
export function actionButton(
  action: Action,
  label: string,
  ids: readonly string[],
  name?: string,
): HTMLElement {
  const data = { 'data-action': action, 'data-ids': ids.join(' ') }
  return h('button', { type: 'button', ...data, 'aria-label': name }, label)
}

/** The buttons that can change a message in this state. */
export function actions({ id, state }: MessageSummary): HTMLElement[] {
  if (state === 'parked') return [actionButton('unpark', 'Unpark', [id])]
  if (!['pending', 'waiting', 'ready'].includes(state)) return []
  return [actionButton('retry', 'Retry', [id]), actionButton('park', 'Park', [id])]
}
