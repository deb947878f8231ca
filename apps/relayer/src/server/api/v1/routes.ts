import { ReadCache } from '@ferry/io/read-cache'
import { withDeadline } from '@ferry/io/timing'
import pLimit from 'p-limit'
import * as z from 'zod'
import type { KnownRoute, KnownRoutes, RoutePath } from '../../../config/network/known-routes.ts'
import type { State } from '../../../core/record.ts'
import { transferOf } from '../../../core/transfers.ts'
import type { EngineParts } from '../../../engine/engine-parts.ts'
import { HYPERLANE } from '../../../protocols/hyperlane/names.ts'
import type { Bookmark } from '../../../store/records/bookmark.ts'
import { systemClock } from '../../../support/clock.ts'
import { groupBy } from '../../../support/collections.ts'
import type { App } from '../app.ts'
import { HttpError } from '../errors.ts'
import { replies } from '../openapi.ts'
import { type LegFacts, legReport, OPEN_STATES, type StoredTransfer } from './route-report.ts'
import { type RouteReport, RoutesReport } from './route-types.ts'

type Parts = Pick<EngineParts, 'config' | 'controls' | 'network' | 'protocols' | 'store'>
type Checked = NonNullable<LegFacts['checked']>

const PAGE = 500
/** How many pages of one route's records a reply reads, newest first. A page costs Redis a bounded amount. */
const READS: [states: readonly State[], pages: number][] = [
  [OPEN_STATES, 20],
  [['delivered', 'final'], 2],
  [['skipped'], 2],
]
const ROUTES_AT_ONCE = 8
/** A page that polls asks the chains no more often than this. */
const CHECK_AGE_MS = 60_000
/** A check that takes longer goes on, and serves a later request. */
const CHECK_PATIENCE_MS = 8_000
const CHECKS_AT_ONCE = 8

const keyOf = (origin: number, sender: string, destination: number, recipient: string): string =>
  `${origin} ${sender} ${destination} ${recipient}`
const keyOfPath = ({ from, to }: RoutePath): string => keyOf(from.domain, from.router, to.domain, to.router)

class RouteReporter {
  readonly #parts: Parts
  readonly #checks = new ReadCache<Checked>({ max: 5_000, ttl: CHECK_AGE_MS })
  readonly #limit = pLimit(CHECKS_AT_ONCE)

  constructor(parts: Parts) {
    this.#parts = parts
  }

  /** `isUsed` says that Ferry has relayed, or means to relay, one of its transfers. */
  async report(
    route: KnownRoute,
    routes: KnownRoutes,
    asksChains: boolean,
  ): Promise<{ report: RouteReport; isUsed: boolean }> {
    const { network, controls } = this.#parts
    const paths = routes.pathsOf(route)
    // The records are read last, so that they are no older than the reply.
    const checks = await Promise.all(paths.map((path) => (asksChains ? this.#check(path) : undefined)))
    const { transfers, truncated } = await this.#transfers(route, routes)
    const byPath = groupBy(transfers, ({ record: { message } }) =>
      keyOf(message.originDomain, message.sender, message.destinationDomain, message.recipient),
    )
    const legs = paths.flatMap((path, at) => {
      const [own = [], checked] = [byPath.get(keyOfPath(path)), checks[at]]
      // Routers of two routes that have not enrolled each other make no leg.
      if (own.length === 0 && checked?.diagnoses.length === 0) return []
      return [
        legReport(
          path,
          { transfers: own, checked, paused: controls().paused, now: systemClock.now() },
          network,
        ),
      ]
    })
    return {
      report: { id: route.id, listed: route.listed, truncated, legs },
      isUsed: transfers.some(
        ({ record }) => record.state !== 'skipped' && routes.between(record.message)?.route === route,
      ),
    }
  }

  async #transfers(
    route: KnownRoute,
    routes: KnownRoutes,
  ): Promise<{ transfers: StoredTransfer[]; truncated: boolean }> {
    const { queries } = this.#parts.store
    const filter = { transfers: { routes, route } }
    // Between two mainnets, most known routes have no record at all.
    const newest = await queries.search(filter, 1)
    if (newest.records.length === 0 && !newest.next) return { transfers: [], truncated: false }
    // By id, as a record may change its state between two reads.
    const found = new Map<string, StoredTransfer>()
    let truncated = false
    for (const [states, pages] of READS) {
      let next: Bookmark | undefined
      for (let page = 0; page < pages && (page === 0 || next); page++) {
        const result = await queries.search({ ...filter, states }, PAGE, next)
        for (const record of result.records) {
          const transfer = transferOf(record, routes)
          if (transfer) found.set(record.message.id, { ...transfer, record })
        }
        next = result.next
      }
      truncated ||= next !== undefined
    }
    return { transfers: [...found.values()], truncated }
  }

  #check(path: RoutePath): Promise<Checked | undefined> {
    const read = async (): Promise<Checked> => {
      const diagnoses = (await this.#parts.protocols.named(HYPERLANE)?.diagnoseLeg?.(path)) ?? []
      return { diagnoses, at: systemClock.now() }
    }
    const checking = this.#checks.get(`${path.route.id} ${keyOfPath(path)}`, () => this.#limit(read))
    return withDeadline(checking, CHECK_PATIENCE_MS, 'no answer in time').catch(() => undefined)
  }
}

export function warpRouteRoutes(app: App, parts: Parts): void {
  const reporter = new RouteReporter(parts)
  const querystring = z.strictObject({
    route: z.string().optional().describe('The id of one route, such as ETH/viction.'),
    all: z.enum(['true', 'false']).default('false').describe('`true` adds every known route.'),
  })
  const summary =
    'Each warp route’s legs: what waits, how fast transfers arrive, what they cost and what blocks them'
  app.get(
    '/v1/routes',
    { schema: { summary, tags: ['Status'], querystring, response: replies(RoutesReport) } },
    async ({ query: { route: id, all } }) => {
      const routes = await parts.config.knownRoutes()
      const named = id === undefined ? undefined : routes.find(id)
      if (id !== undefined && !named) throw new HttpError(400, `route ${routes.unknown(id)}`)
      // With `warpRoutes`, no other route is relayed.
      const candidates = routes.all.filter(
        ({ listed }) => listed || all === 'true' || !parts.config.warpRoutes,
      )
      const reports = await pLimit(ROUTES_AT_ONCE).map(named ? [named] : candidates, (route) =>
        reporter.report(route, routes, route.listed || route === named),
      )
      const shown = reports.filter(({ report, isUsed }) => named || all === 'true' || report.listed || isUsed)
      return { routes: shown.map(({ report }) => report) }
    },
  )
}
