import type { ComponentChildren, JSX } from 'preact'
import type { LegReport, RouteReport, RoutesReport } from '../api/v1/route-types.ts'
import { api, queryOf } from './api.ts'
import { amount, chainsOf, duration, moved, number, plural, seconds, words } from './format.ts'
import { STATE_GROUPS } from './messages/filters.tsx'
import { listHref, messageHref, routesHref } from './navigation.ts'
import { Card, type Column, Heading, Loaded, Prose, ReadingAge, Table, Tabs } from './parts.tsx'
import { usePageData, useSession } from './session.ts'

/** Each reply reads the routes' records. */
const REFRESH_MS = 10_000
const UNDELIVERED = [STATE_GROUPS['Under way'], STATE_GROUPS.Waiting, STATE_GROUPS.Parked].join(',')

interface Leg extends LegReport {
  route: string
}

const endsOf = ({ from, to }: Leg): { origin: string; destination: string } => ({
  origin: from.chain,
  destination: to.chain,
})
const hrefOf = (leg: Leg, state: string): string => listHref({ route: leg.route, ...endsOf(leg), state })

function Waiting(leg: Leg): ComponentChildren {
  const { transfers, amount } = leg.waiting
  if (transfers === 0) return <span class="quiet">none</span>
  return (
    <>
      <a href={hrefOf(leg, UNDELIVERED)}>{plural(transfers, 'transfer')}</a>
      {amount && (
        <small>
          <bdi>{moved({ amount, symbol: leg.from.symbol })}</bdi>
        </small>
      )}
    </>
  )
}

function Oldest({ waiting: { oldest } }: Leg): ComponentChildren {
  const { now } = useSession()
  return oldest && <a href={messageHref(oldest.id)}>{duration(now - oldest.since)}</a>
}

function Blockers({ blockers, checkedAt }: Leg): ComponentChildren {
  if (blockers.length === 0)
    return (
      <>
        <span class="quiet">{checkedAt === undefined ? 'nothing known' : 'nothing'}</span>
        <ReadingAge at={checkedAt} />
      </>
    )
  return blockers.map(({ reason, detail, remedy = '', transfers }) => (
    <div class="blocker">
      <span class="badge warn">{words(reason)}</span> holds{' '}
      {transfers > 0 ? number(transfers) : 'the next one'}
      <small>
        <Prose text={`${detail} ${remedy}`} />
      </small>
    </div>
  ))
}

const COLUMNS: Column<Leg>[] = [
  {
    heading: 'Leg',
    cell: (leg) => (
      <>
        {chainsOf(endsOf(leg))}
        <small>
          <bdi>{leg.from.symbol}</bdi>
          {leg.to.symbol !== leg.from.symbol && (
            <>
              {' → '}
              <bdi>{leg.to.symbol}</bdi>
            </>
          )}
        </small>
      </>
    ),
  },
  { heading: 'Blocked by', kind: 'wide', cell: (leg) => <Blockers {...leg} /> },
  { heading: 'Waiting', kind: 'number', cell: (leg) => <Waiting {...leg} /> },
  { heading: 'Oldest', kind: 'number', cell: (leg) => <Oldest {...leg} /> },
  {
    heading: 'Delivered',
    kind: 'number',
    cell: (leg) =>
      leg.delivered.transfers > 0 ? (
        <a href={hrefOf(leg, STATE_GROUPS.Delivered)}>{number(leg.delivered.transfers)}</a>
      ) : (
        '0'
      ),
  },
  {
    heading: 'Median time',
    kind: 'number',
    cell: ({ delivered: { medianSeconds } }) => medianSeconds !== undefined && seconds(medianSeconds),
  },
  { heading: 'Spent', kind: 'number', cell: ({ spent }) => amount(spent.wei, spent) },
]

/** A route over many chains has hundreds of legs, so those that need attention come first. */
const urgency = ({ blockers, waiting, delivered }: LegReport): number =>
  [delivered.transfers, waiting.transfers, blockers.length].findLastIndex((count) => count > 0)

function Route({ id, listed, truncated, legs }: RouteReport): JSX.Element {
  const { visit } = useSession()
  const beside = (
    <p class="line">
      {listed && <span class="badge busy">in warpRoutes</span>}
      <a href={listHref({ route: id })}>All its transfers</a>
    </p>
  )
  return (
    <Card title={id} beside={beside}>
      <Table
        label={`Legs of ${id}`}
        columns={COLUMNS}
        rows={legs.toSorted((a, b) => urgency(b) - urgency(a)).map((leg) => ({ ...leg, route: id }))}
        keyOf={({ from, to }) => `${from.chain} ${from.router} ${to.chain} ${to.router}`}
      />
      {legs.some(({ checkedAt }) => checkedAt === undefined) && visit.query.route !== id && (
        <p class="quiet">
          <a href={routesHref({ route: id })}>Check its routers and validators on the chains</a>
        </p>
      )}
      {truncated && (
        <small>It has too many records to read at once, so these figures are of the newest.</small>
      )}
    </Card>
  )
}

export function Routes(): JSX.Element {
  const { all, route } = useSession().visit.query
  const path = `routes?${queryOf({ all, route })}`
  const report = usePageData(path, () => api<RoutesReport>(path), REFRESH_MS)
  const links = [
    ['In use', routesHref({})],
    ['All known', routesHref({ all: 'true' })],
  ] as const
  return (
    <>
      <div class="title">
        <Heading title="Routes">
          Warp routes between the relayed chains. The figures are of stored transfers.
        </Heading>
        <Tabs label="Routes shown" links={links} current={routesHref({ all, route })} />
      </div>
      <Loaded from={report}>
        {({ routes }) =>
          routes.length > 0 ? (
            routes.map((one) => <Route key={one.id} {...one} />)
          ) : (
            <p class="card empty">
              <Prose
                text={
                  all
                    ? 'Ferry knows no route between these chains. Put your own in the `registry` folder.'
                    : '`warpRoutes` lists no route, and no stored message is on a known one.'
                }
              />
            </p>
          )
        }
      </Loaded>
    </>
  )
}
