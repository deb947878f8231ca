import { groupBy } from '../../../support/collections.ts'
import { counted, duration } from '../../../support/format.ts'
import { route, table } from '../../terminal/format.ts'
import type { Scan } from './scan.ts'

export function scanLines({ chain, from, to, messages, incomplete }: Scan): string[] {
  const rows = messages.map(({ id, origin, destination, dispatch, delivery, seconds, status }) => [
    id,
    route(origin, destination),
    status,
    dispatch ? `block ${dispatch.block}` : '',
    delivery ? `block ${delivery.block}` : '',
    seconds === undefined ? '' : duration(seconds * 1_000),
  ])
  const counts = ['delivered', 'undelivered', 'unknown'].flatMap((wanted) => {
    const { length } = messages.filter(({ status }) => status === wanted)
    return length > 0 ? `${length} ${wanted}` : []
  })
  const total = `Blocks ${from} to ${to} of ${chain} have ${counted(messages.length, 'message')}`
  return [
    ...(rows.length > 0
      ? [...table([['MESSAGE', 'ROUTE', 'STATUS', 'DISPATCH', 'DELIVERY', 'TOOK'], ...rows]), '']
      : []),
    counts.length > 0 ? `${total}: ${counts.join(', ')}.` : `${total}.`,
    ...[...groupBy(messages, ({ reason }) => reason)].flatMap(([reason, { length }]) =>
      reason ? `${length} unknown: ${reason}` : [],
    ),
    ...incomplete.map((gap) => `Not all could be paired: ${gap}`),
  ]
}
