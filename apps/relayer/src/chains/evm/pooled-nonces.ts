import { withDeadline } from '@ferry/ism/timing'
import type { Address } from 'viem'
import type { EndpointPool } from '../rpc/endpoint-pool.ts'

const REQUEST = { method: 'txpool_inspect', params: [], maxBytes: 4 * 2 ** 20 }
const PATIENCE_MS = 2_000

function noncesIn(reply: unknown, sender: Address): number[] {
  const { pending, queued } = Object(reply) as Record<string, unknown>
  return [...Object.entries(Object(pending)), ...Object.entries(Object(queued))]
    .filter(([from]) => from.toLowerCase() === sender)
    .flatMap(([, byNonce]) => Object.keys(Object(byNonce)).map(Number))
    .filter(Number.isSafeInteger)
}

/**
 * Each sender's nonces in the first pool that shows itself. Unlike the pending nonce, this sees behind a gap. Many
 * providers refuse the method: that is no fault of theirs, so it counts against no endpoint, and shows nothing.
 */
export async function pooledNonces(
  { members }: EndpointPool,
  senders: readonly Address[],
): Promise<number[][]> {
  const first = Promise.any(members.map(({ endpoint }) => endpoint.request(REQUEST)))
  const reply = await withDeadline(
    first,
    PATIENCE_MS,
    `no pool was shown within ${PATIENCE_MS / 1_000} s`,
  ).catch(() => undefined)
  return senders.map((sender) => noncesIn(reply, sender))
}
