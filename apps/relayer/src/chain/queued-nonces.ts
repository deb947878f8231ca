import type { Address } from 'viem'
import type { EndpointPool } from './endpoint-pool.ts'

const MAX_POOL_BYTES = 8 * 2 ** 20

/** The nonces under `queued` in a reply to `txpool_inspect`, by lowercase sender. */
export function readQueued(reply: unknown): Map<Address, number[]> {
  const { queued } = Object(reply) as { queued?: unknown }
  return new Map(
    Object.entries(Object(queued)).map(([sender, byNonce]) => [
      sender.toLowerCase() as Address,
      Object.keys(Object(byNonce)).map(Number).filter(Number.isSafeInteger),
    ]),
  )
}

/**
 * Transactions that wait behind a nonce gap, which the pending nonce does not show. Many providers refuse the
 * method: that is no fault of theirs, so it is asked outside the pool's accounting, and then shows nothing.
 */
export async function queuedNonces(pool: EndpointPool): Promise<Map<Address, number[]>> {
  const request = { method: 'txpool_inspect', params: [], maxBytes: MAX_POOL_BYTES }
  return readQueued(
    await pool
      .ranked()[0]
      ?.endpoint.request(request)
      .catch(() => undefined),
  )
}
