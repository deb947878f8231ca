import { byteLength, type Hex } from '@ferry/codec'
import { LRUCache } from 'lru-cache'
import { z } from 'zod'
import type { MinedTransaction } from '../../core/chain-history.ts'
import type { BlockSpan } from '../../core/indexing/cursor.ts'
import type { ChainTip, EventSource, Page, ReadOptions, Wanted } from '../../core/indexing/event-source.ts'
import { type Found, type OnChainCounts, TREE_SEQUENCE } from '../../core/indexing/indexed-event.ts'
import { isRpcError } from '../../core/rpc-error.ts'
import { systemClock } from '../../support/clock.ts'
import type { SolanaChain } from './chain.ts'
import { type Counted, entriesAt, readCounters, withTransaction } from './entries/accounts.ts'
import { newestByNumber } from './entries/lookup.ts'
import { type Batch, type LedgerReadOptions, signaturesBack } from './entries/signatures.ts'
import { entriesMadeBy, entriesOf, readTransaction } from './entries/transactions.ts'
import { toAddress, toHex, toSignature } from './ids.ts'
import type { Commitment } from './replies.ts'
import type { Entry, Sequence } from './sequences.ts'

/** Two polls of a quiet chain. An endpoint whose slot stands still for longer is compared with the others. */
const STILL_MS = 4_400
const OPEN_LISTINGS = 16

/** The transactions of a span that are still to be read, and the batch that has been listed and not yet read. */
interface Listing {
  batches: AsyncIterator<Batch & BlockSpan>
  batch?: Batch & BlockSpan
}

const foundIn = (entries: readonly Entry[]): Found => ({
  events: entries.flatMap(({ slot, events }) => events.map((event) => ({ event, block: slot }))),
  places: entries.map(({ sequence, index, slot }) => ({ sequence: sequence.name, index, block: slot })),
})

/** The messages are also the leaves of the tree. */
const isNamed = ({ name, holds }: Sequence, sequence: string): boolean =>
  name === sequence || (sequence === TREE_SEQUENCE && holds === 'messages')

function countsOf(counted: readonly Counted[]): OnChainCounts {
  const frontier = counted.find((one) => one.frontier)?.frontier
  const counts = Object.fromEntries(counted.map(({ sequence, count }) => [sequence.name, count]))
  return { counts: frontier ? { ...counts, [TREE_SEQUENCE]: frontier.count } : counts, frontier }
}

function isWanted(sequence: Sequence, wanted: Wanted | undefined): boolean {
  if (wanted?.kind === 'numbers') return Object.keys(wanted.missing).some((name) => isNamed(sequence, name))
  return wanted?.kind !== 'sent' || sequence.holds !== 'deliveries'
}

/** A node lists newest first, so to start at the `oldest` end the whole span is listed first. */
async function* spansOf(
  batches: AsyncGenerator<Batch>,
  span: BlockSpan,
  end: ReadOptions['end'],
): AsyncGenerator<Batch & BlockSpan> {
  const held: (Batch & BlockSpan)[] = []
  let { to } = span
  for await (const batch of batches) {
    if (batch.downTo > to) continue
    const listed = { ...batch, from: batch.downTo, to }
    to = batch.downTo - 1
    if (end === 'newest') yield listed
    else held.push(listed)
  }
  yield* held.reverse()
}

/** Reads a program's numbered accounts. The history of the account that counts them says where they are. */
export class SolanaSource implements EventSource {
  readonly width = Number.POSITIVE_INFINITY
  readonly hasUnsequenced = false
  readonly #chain: SolanaChain
  readonly #commitment: Commitment
  /** By what is left of their spans. A listing starts at the newest slot, so starting one again takes many calls. */
  readonly #listings = new LRUCache<string, Listing>({ max: OPEN_LISTINGS })

  constructor(chain: SolanaChain, commitment: Commitment) {
    this.#chain = chain
    this.#commitment = commitment
  }

  get scope(): unknown {
    return this.#chain.source.scope
  }

  /** One call reads every counter, and nothing else that could make it fail. */
  async tip(_maxAgeMs: number, indexedTo: number): Promise<ChainTip> {
    const chain = this.#chain
    const commitment = this.#commitment
    chain.rpc.pool.review(systemClock.uptime() - chain.slots[commitment].changedAt - STILL_MS)
    const sequences = await chain.source.sequences()
    const view: LedgerReadOptions = { commitment, minContextSlot: indexedTo, priority: 'tip' }
    const { slot, value } = await readCounters(chain, sequences, view)
    chain.source.polled()
    const counts = countsOf(value)
    const wantedFromZero = Object.keys(counts.counts).filter((name) =>
      sequences.some((sequence) => isNamed(sequence, name) && sequence.holds !== 'deliveries'),
    )
    return { head: { number: slot }, height: slot, counts, wantedFromZero }
  }

  async read(span: BlockSpan, options: ReadOptions): Promise<Page> {
    const { end, priority = 'history', rotation, wanted } = options
    const chain = this.#chain
    const sequences = await chain.source.sequences()
    const counters = sequences.filter((sequence) => isWanted(sequence, wanted)).map(({ counter }) => counter)
    const view: LedgerReadOptions = {
      commitment: this.#commitment,
      minContextSlot: span.to,
      rotation,
      priority,
    }
    const list = (): AsyncGenerator<Batch> => {
      if (wanted?.kind !== 'numbers')
        return signaturesBack(chain, counters, span, view, span.to - span.from + 1)
      const expected = Math.max(1, ...Object.values(wanted.missing)) * counters.length
      return signaturesBack(chain, counters, span, { ...view, activeSince: span.from }, expected)
    }
    const keyOf = ({ from, to }: BlockSpan): string => `${counters}:${end}:${rotation}:${from}:${to}`
    const listing = this.#listings.get(keyOf(span)) ?? { batches: spansOf(list(), span, end) }
    // A listing that throws is over. One whose batch cannot be read is kept for the next try.
    this.#listings.delete(keyOf(span))
    const batch = listing.batch ?? (await listing.batches.next()).value
    if (!batch) return { ...span, events: [] }
    const entries = await entriesOf(chain, sequences, batch.transactions, view).catch((error: unknown) => {
      this.#listings.set(keyOf(span), { ...listing, batch })
      throw error
    })
    const rest = end === 'oldest' ? { ...span, from: batch.to + 1 } : { ...span, to: batch.from - 1 }
    if (rest.from <= rest.to) this.#listings.set(keyOf(rest), { batches: listing.batches })
    return { from: batch.from, to: batch.to, ...foundIn(entries) }
  }

  /** No node keeps past state, so these are the newest. */
  async counts(): Promise<OnChainCounts> {
    const sequences = await this.#chain.source.sequences()
    return countsOf((await readCounters(this.#chain, sequences, { commitment: this.#commitment })).value)
  }

  async byNumber(
    numbers: { sequence: string; start: number; end: number },
    options: Pick<ReadOptions, 'priority' | 'rotation'>,
  ): Promise<Found> {
    const sequence = (await this.#chain.source.sequences()).find((one) => isNamed(one, numbers.sequence))
    const view: LedgerReadOptions = { priority: 'history', ...options, commitment: this.#commitment }
    return foundIn(sequence ? await newestByNumber(this.#chain, sequence, numbers, view) : [])
  }

  async senderOf(hash: Hex): Promise<Hex | undefined> {
    // An entry's address stands in for a transaction that no node knows.
    if (byteLength(hash) === 32) return undefined
    const found = await readTransaction(this.#chain, toSignature(hash), {
      commitment: 'confirmed',
      priority: 'history',
    })
    return found?.payer && toHex(found.payer)
  }

  async transaction(hash: Hex): Promise<MinedTransaction | undefined> {
    const chain = this.#chain
    const sequences = await chain.source.sequences()
    const view = { commitment: this.#commitment }
    if (byteLength(hash) === 32) {
      // An entry's address stands in for a transaction that no node knows.
      const [entry] = await entriesAt(chain, sequences, [toAddress(hash)], view)
      return entry && { hash, block: entry.slot, success: true, events: withTransaction(entry, hash).events }
    }
    const found = await readTransaction(chain, toSignature(hash), view)
    if (!found) return undefined
    const entries = await entriesMadeBy(chain, sequences, [found], view)
    return {
      hash,
      block: found.slot,
      success: found.success,
      events: entries.flatMap(({ events }) => events),
    }
  }

  async timeOf(slot: number): Promise<number | undefined> {
    try {
      const shape = z.number().nullable()
      const seconds = await this.#chain.request('getBlockTime', [slot], shape, { subjective: true })
      return seconds === null ? undefined : seconds * 1_000
    } catch (error) {
      if (isRpcError(error, 'pruned', 'unknown-block', 'other')) return undefined
      throw error
    }
  }
}
