import type { JSX } from 'preact'
import { sum } from '../../support/numbers.ts'
import type { ChainReport, MessageCount, MessagePage } from '../api/v1/types.ts'
import { ActivityCard } from './activity.tsx'
import { api, queryOf } from './api.ts'
import { DryRunCard } from './dry-run.tsx'
import { chainsOf, number, plural, words } from './format.ts'
import { STATE_GROUPS } from './messages/filters.tsx'
import { listHref } from './navigation.ts'
import { Ago, Badge, Card, type Column, MessageLink, Prose, ReadingAge, Table, toneOf } from './parts.tsx'
import { usePageData, useSession } from './session.ts'
import { Balance, Runway } from './spending.tsx'

/** Each example costs a request. Smaller groups are listed without one. */
const GROUPS_WITH_EXAMPLE = 12

const total = (counts: readonly MessageCount[], states: string): number =>
  sum(counts.filter(({ state }) => states.split(',').includes(state)).map(({ count }) => count))

function Tile({ label, states }: { label: string; states: string }): JSX.Element {
  const { counts, delivered = 0 } = useSession().status
  const stored = total(counts, states)
  const count = states === STATE_GROUPS.Delivered ? Math.max(delivered, stored) : stored
  return (
    <a
      class={`tile ${count > 0 ? toneOf(states.split(',')[0] ?? '') : 'plain'}`}
      href={listHref({ state: states })}
    >
      <span>{label}</span>
      <strong>{number(count)}</strong>
      {count > stored && <small>{number(stored)} still stored</small>}
    </a>
  )
}

function Health({ health, paused, problem, stall }: ChainReport): JSX.Element {
  return (
    <>
      <Badge word={health} /> {paused && <Badge word="paused" />}
      {[problem, stall && `${stall.detail} ${stall.remedy}`].map(
        (text) =>
          text && (
            <small class="fault">
              <Prose text={text} />
            </small>
          ),
      )}
    </>
  )
}

function Lag({ health, headAt, lag, backfill, unreadable, gaps }: ChainReport): JSX.Element {
  const blocks = (spans: ChainReport['backfill']): string =>
    plural(sum(spans.map(({ from, to }) => to - from + 1)), 'block')
  return (
    <>
      {lag === undefined ? 'unknown' : plural(lag, 'block')}
      <ReadingAge at={headAt} isCutOff={health === 'unreachable'} />
      {backfill.length > 0 && <small>{blocks(backfill)} of history to read</small>}
      {unreadable.length > 0 && <small class="fault">{blocks(unreadable)} that no RPC has</small>}
      {gaps.length > 0 && <small class="fault">{plural(gaps.length, 'gap')}</small>}
    </>
  )
}

function Balances(chain: ChainReport): JSX.Element {
  if (useSession().status.dryRun) return <>needs no key</>
  return (
    <>
      {chain.lanes.map((lane) => (
        <div key={lane.signer} title={lane.signer}>
          <Balance lane={lane} chain={chain} />
          {lane.problem && (
            <small class="fault">
              <Prose text={lane.problem} />
            </small>
          )}
        </div>
      ))}
      <small>
        <Runway {...chain} />
      </small>
      {!chain.leases.submitter && <small class="fault">No replica sends to it.</small>}
    </>
  )
}

const countColumn = (heading: keyof typeof STATE_GROUPS): Column<ChainReport> => ({
  heading,
  kind: 'number',
  cell: ({ name, counts }) => {
    const count = total(counts, STATE_GROUPS[heading])
    return count > 0 ? (
      <a href={listHref({ state: STATE_GROUPS[heading], destination: name })}>{number(count)}</a>
    ) : (
      '0'
    )
  },
})

const COLUMNS: Column<ChainReport>[] = [
  {
    heading: 'Chain',
    cell: ({ name, domain }) => (
      <>
        {name}
        <small>domain {domain}</small>
      </>
    ),
  },
  { heading: 'Health', cell: (chain) => <Health {...chain} /> },
  { heading: 'Lag', kind: 'number', cell: (chain) => <Lag {...chain} /> },
  { heading: 'Balance', kind: 'number', cell: (chain) => <Balances {...chain} /> },
  {
    heading: 'Indexed block',
    kind: 'number',
    cell: ({ cursor }) => (cursor && cursor.tip >= 0 ? number(cursor.tip) : 'none'),
  },
  countColumn('Under way'),
  countColumn('Waiting'),
]

function Example({ state, reason }: MessageCount): JSX.Element | undefined {
  const path = `messages?${queryOf({ state, reason, limit: '1' })}`
  const example = usePageData(path, () => api<MessagePage>(path)).data?.messages[0]
  return (
    example && (
      <>
        <div class="advice">
          <p>
            <Prose text={example.detail} />
          </p>
          <p class="quiet">
            <Prose text={example.remedy} />
          </p>
        </div>
        <p class="example">
          <MessageLink id={example.id} />
          <small>
            {chainsOf(example)} · <Ago at={example.seenAt} />
          </small>
        </p>
      </>
    )
  )
}

function HeldByReason(): JSX.Element {
  const held = useSession().status.counts.filter(({ state }) => state === 'waiting' || state === 'parked')
  if (held.length === 0) return <p class="empty">No message is waiting.</p>
  return (
    <ul>
      {held.map((group, at) => (
        <li key={`${group.state} ${group.reason}`} class={`group ${toneOf(group.state)}`}>
          <strong class="count">{number(group.count)}</strong>
          <h3>
            <a href={listHref({ state: group.state, reason: group.reason })}>
              {words(group.reason ?? group.state)}
            </a>
            {group.state === 'parked' && <Badge word="parked" />}
          </h3>
          {at < GROUPS_WITH_EXAMPLE && <Example {...group} />}
        </li>
      ))}
    </ul>
  )
}

export function Overview(): JSX.Element {
  const { chains, replicas, dryRun } = useSession().status
  return (
    <>
      <h1 class="unseen">Overview</h1>
      <div class="tiles">
        {Object.entries(STATE_GROUPS).map(([label, states]) => (
          <Tile key={label} label={label} states={states} />
        ))}
      </div>
      {dryRun ? <DryRunCard {...dryRun} /> : <ActivityCard />}
      <Card title="Chains">
        <Table label="Chains" columns={COLUMNS} rows={chains} keyOf={({ domain }) => domain} />
      </Card>
      <Card title="Waiting, by reason">
        <HeldByReason />
      </Card>
      <div class="replicas">
        <h2>{plural(replicas.length, 'replica')}</h2>
        <ul>
          {replicas.map(({ id, roles }) => (
            <li key={id}>
              <span class="mono">{id}</span> · {roles.join(', ')}
            </li>
          ))}
        </ul>
      </div>
    </>
  )
}
