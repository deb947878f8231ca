import { isRpcError } from '../core/rpc-error.ts'
import { redisOutage } from '../store/redis/faults.ts'
import type { Outage } from '../support/outages.ts'
import { errorText } from '../support/text.ts'

/** Traces a loop's error to Redis or to its chain's RPC, when one of those is down. */
export function explainOutage(error: unknown, chain: string | undefined): Outage | undefined {
  const redis = redisOutage(error)
  if (redis) return { subject: 'Redis', ...redis }
  if (chain === undefined || !isRpcError(error, 'unavailable', 'timeout', 'rate-limit')) return undefined
  return { subject: `Chain ${chain}`, chain, kind: 'unreachable', detail: errorText(error) }
}
