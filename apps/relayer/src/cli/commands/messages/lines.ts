import type { MessageSummary } from '../../../engine/explain/explanation.ts'
import { duration } from '../../../support/format.ts'
import { route, table } from '../../terminal/format.ts'

export function messagesLines(messages: readonly MessageSummary[], now: number): string[] {
  if (messages.length === 0) return ['No message matches.']
  const rows = messages.map(({ id, origin, destination, seenAt, state, reason = '' }) => [
    id,
    route(origin, destination),
    duration(now - seenAt),
    state,
    reason,
  ])
  return table([['MESSAGE', 'ROUTE', 'AGE', 'STATE', 'REASON'], ...rows])
}
