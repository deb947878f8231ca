import type { ComponentChildren, JSX } from 'preact'
import { DAY_MS } from '../../core/sending/costs.ts'
import type { ChainReport, LaneReport } from '../api/v1/types.ts'
import { Meter } from './chart.tsx'
import { CostsCards } from './costs.tsx'
import { amount, duration } from './format.ts'
import { Card, type Column, Prose, ReadingAge, Table } from './parts.tsx'
import { useSession } from './session.ts'

const YEAR_MS = 365 * DAY_MS
const LOW_MS = 3 * DAY_MS
const NEAR_LIMIT = 0.8

interface Key {
  lane: LaneReport
  chain: ChainReport
}

export function Balance({ lane: { balance, balanceAt }, chain }: Key): JSX.Element {
  return (
    <>
      {balance === undefined ? 'unknown' : amount(balance, chain.nativeToken)}
      <ReadingAge at={balanceAt} isCutOff={chain.health === 'unreachable'} />
    </>
  )
}

export function Runway({ runwaySeconds, lanes }: ChainReport): ComponentChildren {
  if (runwaySeconds === undefined)
    return lanes.some(({ balance }) => balance !== undefined) && 'no recent spending'
  if (runwaySeconds === 0) return <span class="badge bad">out of funds</span>
  const ms = runwaySeconds * 1_000
  const text = `${lanes.length > 1 ? `${lanes.length} keys last` : 'lasts'} ${ms > YEAR_MS ? 'over a year' : `about ${duration(ms)}`}`
  return ms < LOW_MS ? <span class={`badge ${ms < DAY_MS ? 'bad' : 'warn'}`}>{text}</span> : text
}

const COLUMNS: Column<Key>[] = [
  { heading: 'Chain', cell: ({ chain }) => chain.name },
  {
    heading: 'Key',
    kind: 'wide',
    cell: ({ lane: { signer, problem } }) => (
      <>
        <span class="mono address">{signer}</span>
        {problem && (
          <small class="fault">
            <Prose text={problem} />
          </small>
        )}
      </>
    ),
  },
  { heading: 'Balance', kind: 'number', cell: (key) => <Balance {...key} /> },
  { heading: 'Outlook', kind: 'number', cell: ({ chain }) => <Runway {...chain} /> },
]

function Keys(): JSX.Element {
  const { chains, dryRun } = useSession().status
  const keys = chains.flatMap((chain) => chain.lanes.map((lane) => ({ chain, lane })))
  if (keys.length === 0)
    return <p class="empty">{dryRun ? 'A dry run needs no key.' : 'No key has reported yet.'}</p>
  return (
    <>
      <Table
        label="Keys"
        columns={COLUMNS}
        rows={keys}
        keyOf={({ chain, lane }) => `${chain.domain} ${lane.signer}`}
      />
      <small>The outlook is for a chain’s keys together, at its recent rate of spending.</small>
    </>
  )
}

function Budget({ name, nativeToken, spend }: ChainReport): JSX.Element {
  const { today = '0', reserved = '0', perDay } = spend ?? {}
  const share = perDay === '0' ? 1 : Number(today) / Number(perDay)
  return (
    <li class="budget">
      <div class="title">
        <strong>{name}</strong>
        <span>
          {amount(today, nativeToken)}
          <span class="quiet">
            {perDay ? ` of ${amount(perDay, nativeToken)} · ${Math.floor(share * 100)}%` : ' · no limit'}
          </span>
        </span>
      </div>
      {perDay && <Meter share={share} tone={share >= 1 ? 'bad' : share >= NEAR_LIMIT ? 'warn' : 'good'} />}
      {reserved !== '0' && (
        <small>{amount(reserved, nativeToken)} more is reserved for transactions that are not settled.</small>
      )}
    </li>
  )
}

export function Spending(): JSX.Element {
  const { status, now } = useSession()
  return (
    <>
      <h1>Spending</h1>
      <div class="columns">
        <Card title="Keys">
          <Keys />
        </Card>
        <Card title="Spent today">
          <ul>
            {status.chains.map((chain) => (
              <Budget key={chain.domain} {...chain} />
            ))}
          </ul>
          <small>The day is UTC, and ends in {duration(DAY_MS - (now % DAY_MS))}.</small>
        </Card>
      </div>
      <CostsCards />
    </>
  )
}
