import { z } from 'zod'
import { DAY_MS, dayOf, HOUR_MS, monthOf, NO_TOTALS } from '../../../core/sending/costs.ts'
import type { EngineParts } from '../../../engine/engine-parts.ts'
import type { DayIncome } from '../../../store/income.ts'
import { systemClock } from '../../../support/clock.ts'
import type { App } from '../app.ts'
import { HttpError } from '../errors.ts'
import { parsed, relayedChain } from '../fields.ts'
import { LIMITS } from '../limits.ts'
import { replies } from '../openapi.ts'
import { RequestQueue } from '../request-queue.ts'
import { Activity, CostReport, type CostRow, OutsideSpend, SpendReport } from './cost-types.ts'
import { CSV_TABLES, costsCsv } from './costs-csv.ts'
import { IncomeReports } from './income.ts'

type Parts = Pick<EngineParts, 'config' | 'store' | 'network' | 'protocols'>

const DEFAULT_DAYS = 30
const ACTIVITY_HOURS = 24
const OUTSIDE_APP = 'ferry relay'
const tags = ['Costs']

const day = parsed('a UTC day, such as 2026-01-31', (text) => {
  const at = Date.parse(text)
  return !Number.isNaN(at) && dayOf(at) === text ? at : undefined
})

const month = parsed('a calendar month, such as 2026-01', (text) =>
  /^\d{4}-(0[1-9]|1[0-2])$/.test(text) ? monthOf(Date.parse(text)) : undefined,
)

const querystring = z.strictObject({
  from: day.optional(),
  to: day.optional(),
  month: month.optional(),
  format: z.enum(['json', 'csv']).default('json'),
  table: z.enum(CSV_TABLES).optional().describe('The one to give as CSV. The default is `costs`.'),
})

async function rowsOf(day: string, { store, network }: Parts): Promise<CostRow[]> {
  const rows = (await store.costs.ofDay(day)).map(({ origin, destination, app, totals }) => ({
    day,
    origin: origin === undefined ? undefined : network.nameOf(origin),
    destination: network.nameOf(destination),
    app,
    messages: Number(totals.messages),
    paid: `${totals.paid}`,
    spent: `${totals.spent}`,
    wasted: `${totals.wasted}`,
    estimated: `${totals.estimated}`,
    paidToken: origin === undefined ? undefined : network.find(origin)?.config.nativeToken,
    spentToken: network.find(destination)?.config.nativeToken,
  }))
  const orderOf = (row: CostRow): string => `${row.destination} ${row.origin} ${row.app}`
  return rows.sort((a, b) => orderOf(a).localeCompare(orderOf(b)))
}

function daysOf({ month, ...given }: z.output<typeof querystring>): string[] {
  if (month && (given.from ?? given.to) !== undefined)
    throw new HttpError(400, 'Give either month, or from and to.')
  const { to = systemClock.now(), from = to - (DEFAULT_DAYS - 1) * DAY_MS } = month ?? given
  const length = Math.floor(to / DAY_MS) - Math.floor(from / DAY_MS) + 1
  if (length < 1) throw new HttpError(400, 'from must not be after to, which is today unless it is given.')
  if (length > LIMITS.costDays)
    throw new HttpError(400, `from and to may span ${LIMITS.costDays} days at most. Ask in parts.`)
  return Array.from({ length }, (_, at) => dayOf(from + at * DAY_MS))
}

async function readDays(
  days: readonly string[],
  parts: Parts,
): Promise<{ rows: CostRow[]; paid: DayIncome[] }> {
  const read: [CostRow[], DayIncome[]][] = []
  for (const day of days) read.push(await Promise.all([rowsOf(day, parts), parts.store.income.ofDay(day)]))
  return { rows: read.flatMap(([rows]) => rows), paid: read.flatMap(([, paid]) => paid) }
}

async function hourOf(at: number, { store, network }: Parts): Promise<Activity['hours'][number]> {
  const chains = [...(await store.costs.ofHour(at))].map(([domain, { messages, latencyMs, spent }]) => ({
    name: network.nameOf(domain),
    messages: Number(messages),
    latencySeconds: messages > 0n ? Number(latencyMs / messages) / 1_000 : undefined,
    spent: `${spent}`,
  }))
  return { at, chains }
}

async function addOutsideSpend(
  { origin, destination, outcome, ...body }: z.output<typeof OutsideSpend>,
  { config, store, network }: Parts,
): Promise<z.infer<typeof SpendReport>> {
  if (config.dryRun)
    throw new HttpError(409, 'This is a dry run, which keeps no costs. Name the live relayer.')
  const { perDay } = relayedChain(network, destination).config.spendLimit
  const spent = BigInt(body.spent)
  const [messages, wasted] = [outcome === 'delivered' ? 1n : 0n, outcome === 'failed' ? spent : 0n]
  const now = systemClock.now()
  const totals = { ...NO_TOTALS, messages, spent, wasted, estimated: body.estimated ? spent : 0n }
  await store.costs.add({ origin, destination, app: OUTSIDE_APP, totals, untimed: true }, now)
  return { today: `${await store.costs.spentToday(destination, now)}`, perDay: perDay?.toString() }
}

export function costRoutes(app: App, parts: Parts): void {
  const reports = new RequestQueue('reading costs')
  const income = new IncomeReports(parts)
  const summary = 'Spending by day, route and app, and each paymaster’s income, as JSON or CSV'
  app.get(
    '/v1/costs',
    { schema: { summary, tags, querystring, response: replies(CostReport) } },
    async (request, reply) => {
      const { format, table } = request.query
      if (table && format !== 'csv')
        throw new HttpError(400, 'table is for format=csv. JSON has every table.')
      const days = daysOf(request.query)
      const { rows, paid } = await reports.inTurn(() => readDays(days, parts), request)
      const needsIncome = format === 'json' || (table ?? 'costs') !== 'costs'
      const report: CostReport = {
        ...{ from: days[0] as string, to: days.at(-1) as string, rows },
        ...(needsIncome ? await income.of(days, paid, rows) : { income: [], paymasters: [], totals: [] }),
      }
      if (format === 'json') return report
      // The route's schema describes the JSON form only.
      return reply.type('text/csv; charset=utf-8').send(costsCsv(report, table) as never)
    },
  )

  app.post(
    '/v1/costs',
    {
      schema: {
        summary: 'Count a transaction of `ferry relay` in the costs and against the daily limit',
        tags,
        body: OutsideSpend,
        response: replies(SpendReport),
      },
    },
    ({ body }) => addOutsideSpend(body, parts),
  )

  app.get(
    '/v1/activity',
    { schema: { summary: 'Deliveries, latency and spending by hour', tags, response: replies(Activity) } },
    async () => {
      const current = Math.floor(systemClock.now() / HOUR_MS) * HOUR_MS
      const starts = Array.from(
        { length: ACTIVITY_HOURS },
        (_, at) => current - (ACTIVITY_HOURS - 1 - at) * HOUR_MS,
      )
      return { hours: await Promise.all(starts.map((at) => hourOf(at, parts))) }
    },
  )
}
