import type { DryRunReport } from '../../../server/api/v1/cost-types.ts'
import type { ChainReport } from '../../../server/api/v1/types.ts'
import { amount } from '../../../support/format.ts'
import { sum } from '../../../support/numbers.ts'
import { route, table } from '../../terminal/format.ts'

export function dryRunLines({ chains, missed }: DryRunReport, reports: readonly ChainReport[]): string[] {
  const rows = chains.map(({ name, first, leadSeconds, cost, later, missed }) => {
    const token = reports.find((report) => report.name === name)?.nativeToken
    const lead = leadSeconds === undefined ? '' : `${leadSeconds.toFixed(1)} s`
    return [
      name,
      `${first}`,
      lead,
      token && first > 0 ? amount(BigInt(cost), token) : '',
      `${later}`,
      `${missed}`,
    ]
  })
  const misses = missed.map(({ id, origin, destination, reason, detail }) => [
    id,
    route(origin, destination),
    reason,
    detail,
  ])
  const unlisted = sum(chains.map((chain) => chain.missed)) - missed.length
  return [
    '',
    'This is a dry run: nothing is sent. Of the deliveries that others made:',
    ...table([
      ['DESTINATION', 'READY FIRST', 'MEAN LEAD', 'ESTIMATED COST', 'READY LATER', 'MISSED'],
      ...rows,
    ]),
    ...(misses.length > 0 ? ['', ...table([['MISSED', 'ROUTE', 'REASON', 'DETAIL'], ...misses])] : []),
    ...(unlisted > 0 ? [`GET /v1/dry-run lists the ${unlisted} before these.`] : []),
  ]
}
