import type { MessageSummary } from '../../engine/explain/explanation.ts'
import type { Activity } from '../api/v1/cost-types.ts'
import type { ChainReport, LaneReport, MessageCount, MessagePage, Status } from '../api/v1/types.ts'
import { activityCard } from './activity.ts'
import { api, queryOf } from './api.ts'
import { type Child, h, type Page } from './dom.ts'
import { dryRunCard } from './dry-run.ts'
import { amount, number, plural, words } from './format.ts'
import { ago, badge, card, empty, listHref, messageLink, route, table, toneOf } from './parts.ts'
import { runwayMs } from './runway.ts'
import { lifetime } from './spending.ts'

type Tile = [label: string, states: string[]]

const TILES: Tile[] = [
  ['Under way', ['pending', 'ready', 'submitted']],
  ['Waiting', ['waiting']],
  ['Parked', ['parked']],
  ['Skipped', ['skipped']],
  ['Delivered', ['delivered', 'final']],
]
/** Each example costs a request. Smaller groups are listed without one. */
const GROUPS_WITH_EXAMPLE = 12

const total = (counts: readonly MessageCount[], states: readonly string[]): number =>
  counts.reduce((sum, { state, count }) => sum + (states.includes(state) ? count : 0), 0)

function tile([label, states]: Tile, counts: readonly MessageCount[]): HTMLElement {
  const count = total(counts, states)
  const tone = count > 0 ? toneOf(states[0] ?? '') : 'plain'
  const href = listHref({ state: states.join(',') })
  return h(`a.tile.${tone}`, { href }, h('span', label), h('strong', number(count)))
}

function lagOf({ lag, backfill, unreadable, gaps }: ChainReport): Child {
  const blocks = (spans: ChainReport['backfill']): string =>
    plural(
      spans.reduce((sum, { from, to }) => sum + to - from + 1, 0),
      'block',
    )
  return [
    lag === undefined ? 'unknown' : plural(lag, 'block'),
    backfill.length > 0 && h('small', `${blocks(backfill)} of history to read`),
    unreadable.length > 0 && h('small.fault', `${blocks(unreadable)} that no RPC has`),
    gaps.length > 0 && h('small.fault', plural(gaps.length, 'gap')),
  ]
}

function balances(chain: ChainReport, activity: Activity, now: number): Child {
  const lane = (key: LaneReport): HTMLElement =>
    h(
      'div',
      { title: key.signer },
      key.balance === undefined ? 'unknown' : amount(key.balance, chain.nativeToken),
      h('small', lifetime(runwayMs(key, chain, activity, now))),
      key.problem && h('small.fault', key.problem),
    )
  return [chain.lanes.map(lane), !chain.leases.submitter && h('small.fault', 'No replica sends to it.')]
}

function chainRow(chain: ChainReport, activity: Activity, { now, dryRun }: Status): HTMLElement {
  const { name, domain, health, problem, paused, stall, cursor, counts } = chain
  const countCell = (states: readonly string[]): HTMLElement => {
    const count = total(counts, states)
    const href = listHref({ state: states.join(','), destination: name })
    return h('td.number', count > 0 ? h('a', { href }, number(count)) : '0')
  }
  return h(
    'tr',
    h('th', { scope: 'row' }, name, h('small', `domain ${domain}`)),
    h(
      'td',
      badge(health),
      ' ',
      paused && badge('paused'),
      problem && h('small.fault', problem),
      stall && h('small.fault', `${stall.detail} ${stall.remedy}`),
    ),
    h('td.number', lagOf(chain)),
    h('td.number', dryRun ? 'needs no key' : balances(chain, activity, now)),
    h('td.number', cursor && cursor.tip >= 0 ? number(cursor.tip) : 'none'),
    TILES.slice(0, 2).map(([, states]) => countCell(states)),
  )
}

function group(
  { state, reason = '', count }: MessageCount,
  example: MessageSummary | undefined,
): HTMLElement {
  return h(
    `li.group.${toneOf(state)}`,
    { 'data-key': `${state} ${reason}` },
    h('strong.count', number(count)),
    h(
      'div',
      h(
        'h3',
        h('a', { href: listHref({ state, reason }) }, words(reason)),
        state === 'parked' && badge(state),
      ),
      example && [h('p', example.detail), h('p.quiet', example.remedy)],
    ),
    example && h('p.example', messageLink(example), h('small', route(example), ' · ', ago(example.seenAt))),
  )
}

async function groups(counts: readonly MessageCount[]): Promise<HTMLElement> {
  const held = counts.filter(({ state }) => state === 'waiting' || state === 'parked')
  if (held.length === 0) return empty('No message is waiting.')
  const examples = await Promise.all(
    held
      .slice(0, GROUPS_WITH_EXAMPLE)
      .map(({ state, reason }) => api<MessagePage>(`messages?${queryOf({ state, reason, limit: 1 })}`)),
  )
  return h(
    'ul.groups',
    held.map((count, at) => group(count, examples[at]?.messages[0])),
  )
}

const replicaLine = ({ id, roles }: Status['replicas'][number]): HTMLElement =>
  h('li', h('span.mono', id), ` · ${roles.join(', ')}`)

export function overviewPage(chartedChain: string | undefined): Page {
  return async () => {
    const [status, activity] = await Promise.all([api<Status>('status'), api<Activity>('activity')])
    const { chains, counts, replicas, dryRun, problem } = status
    const headings = ['Chain', 'Health', 'Lag#', 'Balance#', 'Indexed block#', 'Under way#', 'Waiting#']
    return [
      h('h1.unseen', 'Overview'),
      ...(problem ? [h('p.fault', problem)] : []),
      h(
        'div.tiles',
        TILES.map((kind) => tile(kind, counts)),
      ),
      dryRun ? dryRunCard(dryRun, chains) : activityCard(activity, chains, chartedChain),
      card(
        'Chains',
        table(
          'Chains',
          headings,
          chains.map((chain) => chainRow(chain, activity, status)),
        ),
      ),
      card('Waiting, by reason', await groups(counts)),
      h('div.replicas', h('h2', plural(replicas.length, 'replica')), h('ul', replicas.map(replicaLine))),
    ]
  }
}
