import { LRUCache } from 'lru-cache'
import pLimit from 'p-limit'
import type { Hex } from 'viem'
import type { ChainDriver } from '../core/chain-driver.ts'
import type { IndexedEvent } from '../core/indexing/indexed-event.ts'
import type { Network } from '../core/network.ts'
import type { Envelope, MessageRecord, Wait } from '../core/record.ts'
import { isRpcError } from '../core/rpc-error.ts'
import { hasSamePayload } from '../core/stored-body.ts'

const CACHED_CHARACTERS = 16 * 2 ** 20
const READS_AT_ONCE = 8

export const BODY_UNAVAILABLE: Wait = {
  reason: 'body-unavailable',
  detail: "Its body is not stored, and the origin's RPC no longer has its transaction.",
  remedy: 'Add an RPC endpoint that keeps older history to the origin chain.',
  retry: 30_000,
}

function payloadAmong(events: readonly IndexedEvent[], stored: Envelope): Hex | undefined {
  return events
    .flatMap((event) => (event.kind === 'message' ? [event.message] : []))
    .find((found) => (found.id === stored.id || found.copy !== undefined) && hasSamePayload(stored, found))
    ?.payload
}

/** A message's payload, as its origin has it now. A node may forget where a transaction is, and still have its block. */
export async function readDispatch(
  { history }: Pick<ChainDriver, 'history'>,
  message: Envelope,
): Promise<Hex | 'absent' | 'refused'> {
  const unlessGone = (error: unknown): undefined => {
    if (!isRpcError(error, 'pruned', 'range', 'other')) throw error
  }
  const mined = await history.transaction(message.transaction).catch(unlessGone)
  const payload = payloadAmong(mined?.events ?? [], message)
  if (payload) return payload
  try {
    for await (const { events } of history.events({ from: message.block, to: message.block })) {
      const found = payloadAmong(events, message)
      if (found) return found
    }
    return 'absent'
  } catch (error) {
    unlessGone(error)
    return 'refused'
  }
}

/** Reads the payloads that records have omitted from one origin chain. */
class PayloadReader {
  readonly #chain: ChainDriver
  readonly #turns = pLimit(READS_AT_ONCE)
  readonly #cache = new LRUCache<Hex, Hex>({
    maxSize: CACHED_CHARACTERS,
    sizeCalculation: ({ length }) => length,
  })

  constructor(chain: ChainDriver) {
    this.#chain = chain
  }

  async read(message: Envelope): Promise<Hex | undefined> {
    const found = this.#cache.get(message.id) ?? (await this.#turns(() => readDispatch(this.#chain, message)))
    if (found === 'absent' || found === 'refused') return undefined
    this.#cache.set(message.id, found)
    return found
  }
}

const readers = new WeakMap<ChainDriver, PayloadReader>()

/** The record with its whole message; `undefined` when the origin no longer has it. Throws when an RPC request fails. */
export async function withBody(
  record: MessageRecord,
  network: Pick<Network, 'find'>,
): Promise<MessageRecord | undefined> {
  if (!record.message.omitted) return record
  const chain = network.find(record.message.originDomain)
  if (!chain) return undefined
  const reader = readers.get(chain) ?? new PayloadReader(chain)
  readers.set(chain, reader)
  const payload = await reader.read(record.message)
  const { omitted: _, ...message } = record.message
  return payload && { ...record, message: { ...message, payload }, bodyRestored: true }
}
