import { LRUCache } from 'lru-cache'
import type { ChainDriver } from '../core/chain-driver.ts'
import type { Network } from '../core/network.ts'
import type { Envelope, MessageRecord, Wait } from '../core/record.ts'
import { readDispatch } from './bodies.ts'

/** The origin's indexer has the last word, but sees a reorg only once that chain has made another block. */
export const DISPATCH_GONE: Wait = {
  reason: 'origin-reorg',
  detail: "A reorg undid its delivery, and the origin's RPC no longer shows its dispatch.",
  remedy: 'It goes on by itself if the origin shows its transaction again.',
  retry: 2_000,
}

/** By record and revision, since a transaction may be offered many times. */
const answers = new LRUCache<string, boolean, { origin: ChainDriver; message: Envelope }>({
  max: 1_000,
  ignoreFetchAbort: true,
  fetchMethod: async (_key, _stale, { context: { origin, message } }) =>
    (await origin.head(0)).number < message.block || (await readDispatch(origin, message)) === 'absent',
})

/**
 * Whether a message that was delivered once is no longer on its origin, as when an app's tests revert both chains to
 * a snapshot. A node that keeps no such history proves nothing. Throws when an RPC request fails.
 */
export async function isDispatchGone(
  { message, progress, seenAt, revision }: MessageRecord,
  network: Pick<Network, 'find'>,
): Promise<boolean> {
  const wasDelivered = progress.counted || progress.timeline.some(({ state }) => state === 'delivered')
  const origin = wasDelivered && network.find(message.originDomain)
  if (!origin) return false
  return answers.forceFetch(`${message.id} ${seenAt} ${revision}`, { context: { origin, message } })
}
