import { api, queryOf } from './api.js'
import { h } from './dom.js'
import { words } from './format.js'
import { actionButton, actions, ago, badge, empty, listHref, messageLink, route, table } from './parts.js'

const PAGE_SIZE = 50
const TABS = [
  ['All', undefined],
  ['Under way', 'pending,ready,submitted'],
  ['Waiting', 'waiting'],
  ['Parked', 'parked'],
  ['Skipped', 'skipped'],
  ['Delivered', 'delivered,final'],
]

function row(message) {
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

function filters({ state, ...others }) {
  const tab = ([label, states]) => {
    const href = listHref({ ...others, reason: undefined, state: states })
    return h('a', { href, 'aria-current': states === state && 'true' }, label)
  }
  const chip = ([name, value]) => {
    const href = listHref({ state, ...others, [name]: undefined })
    return h('a.chip', { href, title: 'Remove this filter' }, `${name}: ${value} ×`)
  }
  return h('nav.tabs', { 'aria-label': 'Filters' }, TABS.map(tab), Object.entries(others).map(chip))
}

export function listPage({ cursor, ...filter }) {
  return async () => {
    const { messages, next } = await api(`messages?${queryOf({ ...filter, cursor, limit: PAGE_SIZE })}`)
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
