import { byteLength } from '@ferry/codec'
import type { Lane } from '../lane.ts'
import type { Payload } from '../signing.ts'

/** Bounds how long one write keeps Redis busy. */
const MAX_BYTES = 500_000

export interface Costed {
  lane: Pick<Lane, 'available' | 'nextNonce'>
  payload: Pick<Payload, 'data' | 'gas'>
  maxCost: bigint
  /** It fills a gap, replaces a transaction or probes a limit, so what follows depends on its outcome. */
  isSpecial: boolean
}

/**
 * The nonces of the first plans that need no decision: each has room and funds on its lane after those before it.
 * They can be signed side by side and stored in one write.
 */
export function routineNonces<T extends Costed>(
  plans: readonly T[],
  hasRoom: (plan: T, ahead: readonly T[]) => boolean,
): number[] {
  const nonces: number[] = []
  let bytes = 0
  for (const [at, plan] of plans.entries()) {
    const { lane, payload, maxCost, isSpecial } = plan
    const ahead = plans.slice(0, at).filter((other) => other.lane === lane)
    const cost = ahead.reduce((total, other) => total + other.maxCost, maxCost)
    bytes += byteLength(payload.data)
    if (isSpecial || bytes > MAX_BYTES || cost > lane.available || !hasRoom(plan, ahead)) break
    nonces.push(lane.nextNonce + ahead.length)
  }
  return nonces
}
