import type { MessageSummary } from '../../engine/explain/explanation.ts'
import type { MessagePage } from '../api/v1/types.ts'
import { api, queryOf } from './api.ts'
import type { Page } from './dom.ts'
import { h } from './dom.ts'
import { words } from './format.ts'
import type { Filter } from './parts.ts'
import { actionButton, actions, ago, badge, empty, listHref, messageLink, route, table } from './parts.ts'

const PAGE_SIZE = 50
type Tab = [label: string, states: string | undefined]

const TABS: Tab[] = [
  ['All', undefined],
  ['Under way', 'pending,ready,submitted'],
  ['Waiting', 'waiting'],
  ['Parked', 'parked'],
  ['Skipped', 'skipped'],
  ['Delivered', 'delivered,final'],
]

function row(message: MessageSummary): HTMLElement {
  const { id, protocol, state, reason, detail, seenAt } = message
  return h(
    'tr',
    { 'data-key': id },
    h('th', { scope: 'row' }, messageLink(message), h('small', protocol)),
    h('td.tight', route(message)),
    h('td', badge(state)),
    h('td.wide', reason && words(reason), detail && h('small', detail)),
    h('td.tight', ago(seenAt)),
    h('td', h('div.actions', actions(message))),
  )
}

function filters({ state, ...others }: Filter): HTMLElement {
  const tab = ([label, states]: Tab): HTMLElement => {
    const href = listHref({ ...others, reason: undefined, state: states })
    return h('a', { href, 'aria-current': states === state && 'true' }, label)
  }
  const chip = ([name, value]: [string, string | undefined]): HTMLElement => {
    const href = listHref({ state, ...others, [name]: undefined })
    return h('a.chip', { href, title: 'Remove this filter' }, `${name}: ${value} ×`)
  }
  return h('nav.tabs', { 'aria-label': 'Filters' }, TABS.map(tab), Object.entries(others).map(chip))
}

export function listPage({ cursor, ...filter }: Filter): Page {
  return async () => {
    const { messages, next } = await api<MessagePage>(
      `messages?${queryOf({ ...filter, cursor, limit: PAGE_SIZE })}`,
    )
    const waiting = messages.filter(({ state }) => state === 'waiting').map(({ id }) => id)
    const headings = ['Message', 'Route', 'State', 'Reason', 'Indexed', 'Actions']
    return [
      h(
        'div.title',
        h('h1', 'Messages'),
        waiting.length > 1 && actionButton('retry', `Retry these ${waiting.length}`, waiting),
      ),
      filters(filter),
      h(
        'section.card',
        messages.length > 0
          ? table('Messages', headings, messages.map(row))
          : empty(next ? 'None of these matches, but an older message may.' : 'No stored message matches.'),
      ),
      h(
        'div.actions',
        cursor && h('a.button', { href: listHref(filter) }, 'Newest'),
        next && h('a.button', { href: listHref({ ...filter, cursor: next }) }, 'Older'),
      ),
    ]
  }
}
