import { duration } from '../../../support/format.ts'
import { moment, route } from '../../terminal/format.ts'
import type { TrafficEvent } from './pairing.ts'

export function eventLine({
  event,
  id,
  origin,
  destination,
  dispatch,
  delivery,
  seconds,
}: TrafficEvent): string {
  const location = delivery ?? dispatch
  const after = seconds === undefined ? '' : `, after ${duration(seconds * 1_000)}`
  return `${moment(location?.at)}  ${event}  ${id}  ${route(origin, destination)}  block ${location?.block}${after}`
}
