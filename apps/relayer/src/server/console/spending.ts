import { DAY_MS } from '../../core/sending/costs.ts'
import type { Activity } from '../api/v1/cost-types.ts'
import type { ChainReport, Status } from '../api/v1/types.ts'
import { api } from './api.ts'
import { meter } from './chart.ts'
import { costsCard } from './costs.ts'
import { type Child, h, type Page } from './dom.ts'
import { amount, duration } from './format.ts'
import { card, empty, table } from './parts.ts'
import { runwayMs } from './runway.ts'

const YEAR_MS = 365 * DAY_MS
const LOW_MS = 3 * DAY_MS
const NEAR_LIMIT = 0.8

export function lifetime(ms: number | undefined): Child {
  if (ms === undefined) return undefined
  if (ms === 0) return h('span.badge.bad', 'empty')
  if (ms === Infinity) return 'no recent spending'
  if (ms > YEAR_MS) return 'lasts over a year'
  const text = `lasts about ${duration(ms)}`
  return ms < LOW_MS ? h(`span.badge.${ms < DAY_MS ? 'bad' : 'warn'}`, text) : text
}

function keysCard({ chains, now, dryRun }: Status, activity: Activity): HTMLElement {
  const rows = chains.flatMap((chain) =>
    chain.lanes.map((key) =>
      h(
        'tr',
        h('th', { scope: 'row' }, chain.name),
        h('td.wide', h('span.mono.address', key.signer), key.problem && h('small.fault', key.problem)),
        h('td.number', key.balance === undefined ? 'unknown' : amount(key.balance, chain.nativeToken)),
        h('td.number', lifetime(runwayMs(key, chain, activity, now))),
      ),
    ),
  )
  if (rows.length === 0)
    return card('Keys', empty(dryRun ? 'A dry run needs no key.' : 'No key has reported yet.'))
  return card(
    'Keys',
    table('Keys', ['Chain', 'Key', 'Balance#', 'Outlook#'], rows),
    h('small', 'At the rate of the last 24 hours, shared evenly among a chain’s funded keys.'),
  )
}

function today({ name, nativeToken, spend }: ChainReport): HTMLElement {
  const { today = '0', reserved = '0', perDay } = spend ?? {}
  const spent = amount(today, nativeToken)
  const line = (text: Child): HTMLElement => h('div.title', h('strong', name), h('span', text))
  const unsettled =
    reserved !== '0' &&
    h('small', `${amount(reserved, nativeToken)} more is reserved for transactions that are not settled.`)
  if (perDay === undefined) return h('li.budget', line([spent, h('span.quiet', ' · no limit')]), unsettled)
  const share = perDay === '0' ? 1 : Number(today) / Number(perDay)
  return h(
    'li.budget',
    line([spent, h('span.quiet', ` of ${amount(perDay, nativeToken)} · ${Math.floor(share * 100)}%`)]),
    meter(share, share >= 1 ? 'bad' : share >= NEAR_LIMIT ? 'warn' : 'good'),
    unsettled,
  )
}

export function spendingPage(days: string | undefined): Page {
  return async () => {
    const [status, activity] = await Promise.all([api<Status>('status'), api<Activity>('activity')])
    const reset = `The day is UTC, and ends in ${duration(DAY_MS - (status.now % DAY_MS))}.`
    return [
      h('h1', 'Spending'),
      h(
        'div.columns',
        keysCard(status, activity),
        card('Spent today', h('ul', status.chains.map(today)), h('small', reset)),
      ),
      await costsCard(days, status.now),
    ]
  }
}
