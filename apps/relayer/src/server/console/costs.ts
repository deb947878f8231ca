import { DAY_MS, dayOf } from '../../core/sending/costs.ts'
import type { CostReport, CostRow } from '../api/v1/cost-types.ts'
import { api, queryOf } from './api.ts'
import { h } from './dom.ts'
import { amount, number } from './format.ts'
import { actionButton, cardWith, empty, route, table, tabs } from './parts.ts'

const PERIODS = new Map([
  ['1', 'Today'],
  ['7', '7 days'],
  ['30', '30 days'],
])
const SHOWN_ROWS = 300
const HEADINGS = ['Day', 'Route', 'App', 'Messages#', 'Paid#', 'Spent#', 'Wasted#']

const hrefOf = (days: string): string => `#/spending?${queryOf({ days })}`

function row({
  day,
  origin,
  destination,
  app,
  messages,
  paid,
  spent,
  wasted,
  estimated,
  ...tokens
}: CostRow): HTMLElement {
  return h(
    'tr',
    h('th', { scope: 'row' }, day),
    h('td', origin ? route({ origin, destination }) : `${destination}, with no message`),
    h('td.text', app === 'Unknown' ? h('span.quiet', 'none') : app),
    h('td.number', number(messages)),
    h('td.number', origin && amount(paid, tokens.paidToken)),
    h(
      'td.number',
      amount(spent, tokens.spentToken),
      estimated !== '0' && h('small', `${amount(estimated, tokens.spentToken)} estimated`),
    ),
    h(wasted === '0' ? 'td.number.quiet' : 'td.number', amount(wasted, tokens.spentToken)),
  )
}

export async function costsCard(period: string | undefined, now: number): Promise<HTMLElement> {
  const days = period && PERIODS.has(period) ? period : '7'
  const query = queryOf({ from: dayOf(now - (Number(days) - 1) * DAY_MS), to: dayOf(now) })
  const { rows } = await api<CostReport>(`costs?${query}`)
  const newest = rows.toSorted((a, b) => b.day.localeCompare(a.day)).slice(0, SHOWN_ROWS)
  const links = [...PERIODS].map(([length, text]): [string, string] => [text, hrefOf(length)])
  return cardWith(
    'Costs',
    h(
      'div.actions',
      tabs('Period', links, hrefOf(days)),
      actionButton('downloadCosts', 'CSV', [query], 'Download CSV'),
    ),
    rows.length > 0 ? table('Costs', HEADINGS, newest.map(row)) : empty('Nothing was spent in this period.'),
    newest.some(({ estimated }) => estimated !== '0') &&
      h('small', 'An estimate stands where the chain did not prove a cost. The true cost may be lower.'),
    rows.length > SHOWN_ROWS &&
      h('small', `These are the newest ${SHOWN_ROWS} rows. The CSV has all ${number(rows.length)}.`),
  )
}
