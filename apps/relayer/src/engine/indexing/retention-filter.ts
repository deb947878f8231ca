import type { Hex } from '@ferry/codec'
import type { ChainDriver } from '../../core/chain-driver.ts'
import type { LocatedEvent } from '../../core/indexing/indexed-event.ts'
import { type Envelope, newRecord } from '../../core/record.ts'
import { isRpcError } from '../../core/rpc-error.ts'
import { systemClock } from '../../support/clock.ts'
import { groupBy } from '../../support/collections.ts'
import type { EngineParts } from '../engine-parts.ts'

export type FilterParts = Pick<EngineParts, 'config' | 'network' | 'protocols' | 'store'>

/** A destination that has failed is left alone for this many times as long as it held history up. */
const REST_FACTOR = 10
/** How long a verdict on a destination's past state is kept. */
const VERDICT_MS = 600_000
const FINALITY_AGE_MS = 10_000

interface Destination {
  restsUntil: number
  /** Its last group of reads passed. */
  answers: boolean
  /** Until then, it is taken to answer from the block that is asked for. */
  trustedUntil: number
}

/**
 * Picks out the messages of one origin's history that need no record: those sent longer ago than `retention`, for
 * which nothing is left to do. Any doubt, such as a failed request, means a record.
 * Solana cannot be asked about a past slot, so messages to it always get one.
 */
export class RetentionFilter {
  readonly #origin: Pick<ChainDriver, 'history'>
  readonly #parts: FilterParts
  readonly #destinations = new Map<number, Destination>()
  /** The highest block that is known to be older than `retention`. */
  #oldUpTo = -1

  constructor(origin: Pick<ChainDriver, 'history'>, parts: FilterParts) {
    this.#origin = origin
    this.#parts = parts
  }

  async pastRetention(events: readonly LocatedEvent[]): Promise<Set<Hex>> {
    // Protocols that do not number their messages need facts, or an API, to tell a delivery.
    const messages = events.flatMap(({ event }) =>
      event.kind === 'message' && event.position ? [event.message] : [],
    )
    await this.#dateBlocks(messages.map(({ block }) => block))
    const old = messages.filter(({ block }) => block <= this.#oldUpTo)
    if (old.length === 0) return new Set()
    // A stored record still needs its events: a reorg may have orphaned it.
    const stored = await this.#parts.store.messages.storedAmong(old.map(({ id }) => id))
    const routes = groupBy(
      old.filter(({ id }) => !stored.has(id)),
      ({ destinationDomain }) => destinationDomain,
    )
    const finished = await Promise.all([...routes].map(([domain, some]) => this.#finished(domain, some)))
    return new Set(finished.flat().map(({ id }) => id))
  }

  /** Raises `#oldUpTo` by halving. The lowest block goes first, so a recent page costs one request. */
  async #dateBlocks(blocks: readonly number[]): Promise<void> {
    const sentBy = systemClock.now() - this.#parts.config.retention.seconds * 1_000
    let open = [...new Set(blocks)].filter((block) => block > this.#oldUpTo).sort((a, b) => a - b)
    for (let at = 0; open.length > 0; at = Math.floor(open.length / 2)) {
      const block = open[at] as number
      const time = await this.#origin.history.timeOf(block).catch((error: unknown) => {
        if (!isRpcError(error)) throw error
      })
      if (time === undefined) return
      if (time < sentBy) this.#oldUpTo = block
      open = time < sentBy ? open.slice(at + 1) : open.slice(0, at)
    }
  }

  async #finished(domain: number, messages: Envelope[]): Promise<Envelope[]> {
    // If that chain is added, history is read again.
    if (!this.#parts.network.find(domain)) return messages
    const destination = this.#destinations.get(domain) ?? { restsUntil: 0, answers: false, trustedUntil: 0 }
    this.#destinations.set(domain, destination)
    const startedAt = systemClock.uptime()
    if (startedAt < destination.restsUntil) return []
    try {
      return await this.#deliveredForGood(domain, messages, destination)
    } catch (error) {
      if (!isRpcError(error)) throw error
      destination.answers = false
      destination.restsUntil = systemClock.uptime() + REST_FACTOR * (systemClock.uptime() - startedAt)
      return []
    }
  }

  async #deliveredForGood(
    domain: number,
    messages: Envelope[],
    destination: Destination,
  ): Promise<Envelope[]> {
    const { height } = await this.#parts.network.chain(domain).finality(FINALITY_AGE_MS)
    if (height < 0) return []
    // A group that the node refuses is tried again in ever smaller parts, so one read goes ahead.
    if (!destination.answers) await this.#isDone(messages[0] as Envelope, height)
    const answers = await Promise.all(messages.map((message) => this.#isDone(message, height)))
    destination.answers = true
    const delivered = messages.filter((_, at) => answers[at] === true)
    const [sample] = delivered
    if (!sample || systemClock.uptime() < destination.trustedUntil) return delivered
    if (await this.#ignoresBlock(sample)) {
      destination.restsUntil = systemClock.uptime() + VERDICT_MS
      return []
    }
    destination.trustedUntil = systemClock.uptime() + VERDICT_MS
    return delivered
  }

  /** Some nodes answer from their latest state whatever block is asked for. Nothing was delivered by block 0. */
  async #ignoresBlock(delivered: Envelope): Promise<boolean> {
    try {
      return (await this.#isDone(delivered, 0)) === true
    } catch (error) {
      // Most nodes keep no state that old, and say so in their own ways.
      if (!isRpcError(error) || isRpcError(error, 'rate-limit', 'timeout')) throw error
      return false
    }
  }

  #isDone(message: Envelope, block: number): Promise<boolean | undefined> {
    return this.#parts.protocols.of({ message }).isDone(newRecord(message, {}, 0), block)
  }
}
