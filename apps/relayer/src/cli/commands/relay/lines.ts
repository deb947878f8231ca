import { route } from '../../terminal/format.ts'
import type { RelayResult } from './relay.ts'

export function relayLines({
  id,
  origin,
  destination,
  outcome,
  reason,
  detail,
  remedy,
}: RelayResult): string[] {
  const head = `${id}  ${route(origin, destination)}  ${outcome.replace('-', ' ')}`
  return reason ? [`${head} (${reason})`, `  ${detail}`, `  ${remedy}`] : [head]
}
