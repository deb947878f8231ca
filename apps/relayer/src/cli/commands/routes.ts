import type { LegReport, RouteReport, RoutesReport } from '../../server/api/v1/route-types.ts'
import { systemClock } from '../../support/clock.ts'
import { Exit } from '../../support/exit.ts'
import { amount, counted, duration } from '../../support/format.ts'
import { plainText } from '../../support/text.ts'
import { clientOf, TOKEN_HELP, URL_HELP } from '../client/with-relayer.ts'
import { command, report } from '../command.ts'
import { route, table } from '../terminal/format.ts'

const HEADINGS = ['LEG', 'WAITING', 'VALUE', 'OLDEST', 'DELIVERED', 'MEDIAN', 'SPENT']

const nameOf = ({ from, to }: LegReport): string =>
  route(from.chain, to.chain) + (from.symbol === to.symbol ? '' : ` (${from.symbol} to ${to.symbol})`)

function cellsOf(leg: LegReport, now: number): string[] {
  const { from, waiting, delivered, spent } = leg
  return [
    nameOf(leg),
    `${waiting.transfers}`,
    waiting.transfers > 0 && waiting.amount !== undefined ? `${waiting.amount} ${from.symbol}` : '',
    waiting.oldest ? duration(now - waiting.oldest.since) : '',
    `${delivered.transfers}`,
    delivered.medianSeconds === undefined ? '' : duration(delivered.medianSeconds * 1_000),
    amount(BigInt(spent.wei), spent),
  ]
}

const blockerLines = (leg: LegReport): string[] =>
  leg.blockers.flatMap(({ reason, detail, remedy, transfers }) => [
    `${nameOf(leg)}: ${reason} ${transfers > 0 ? `holds ${counted(transfers, 'transfer')}` : 'blocks it'}. ${detail}`,
    ...(remedy ? [`  Fix: ${remedy}`] : []),
  ])

function routeLines({ id, listed, truncated, legs }: RouteReport, now: number): string[] {
  const isUnchecked = listed && legs.some(({ checkedAt }) => checkedAt === undefined)
  const lines = [
    ...table([HEADINGS, ...legs.map((leg) => cellsOf(leg, now))]),
    ...legs.flatMap(blockerLines),
    ...(truncated ? ['It has more transfers than are read, so these figures are of the newest.'] : []),
    ...(isUnchecked ? ['The chains have not answered for every leg. Run this again, or ferry doctor.'] : []),
  ]
  return [plainText(id), ...lines.map((line) => `  ${plainText(line, 2_000)}`)]
}

function routesLines({ routes }: RoutesReport, all: boolean, now: number): string[] {
  if (routes.length > 0) return routes.flatMap((one) => ['', ...routeLines(one, now)]).slice(1)
  return all
    ? ['No known route joins two of the relayed chains. For a route of your own, set registry.']
    : ['No route is in warpRoutes, and no other has a transfer. --all lists the known ones.']
}

const USAGE = `Usage: ferry routes [options]

Shows each leg of a running relayer’s warp routes: the transfers that wait and their value,
the median time to deliver, what was spent, and what blocks it.

  --route <id>           Only this route, such as ETH/viction.
  --all                  Add every known route between the relayed chains.
${URL_HELP}
  --json                 Print JSON.

${TOKEN_HELP}
Exit codes: 0 done, 1 a problem was found, 2 bad usage, 5 no relayer answers.`

export const main = command(
  { name: 'routes', switches: ['all'], options: ['url', 'route'] },
  USAGE,
  async (args) => {
    const all = args.has('all')
    const routes = await (await clientOf(args)).routes({ route: args.text('route'), all: `${all}` })
    report(args, routes, () => routesLines(routes, all, systemClock.now()))
    return Exit.ok
  },
)
