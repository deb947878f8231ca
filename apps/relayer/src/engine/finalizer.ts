import type { Hex } from '@ferry/codec'
import type { Head } from '../core/block.ts'
import type { ChainDriver } from '../core/chain-driver.ts'
import { hasSettled } from '../core/chain-driver.ts'
import { type Change, COMPLETION_FACT, type MessageRecord } from '../core/record.ts'
import { isRpcError } from '../core/rpc-error.ts'
import { finalitySignal } from '../core/signal-keys.ts'
import { systemClock } from '../support/clock.ts'
import type { EngineParts } from './engine-parts.ts'

type FinalizerParts = Pick<EngineParts, 'events' | 'store' | 'protocols' | 'transitions'>

const IDLE_MS = 1_000

/** A head that is no higher than the last, or just above it, and does not seem to build on it. It is only a hint. */
const replaces = (head: Head, last: Head): boolean =>
  head.hash === undefined
    ? head.number < last.number
    : head.number <= last.number + 1 && head.hash !== last.hash && head.parentHash !== last.hash

/** Sees other relayers' deliveries to finality, and reopens those that a reorg undoes. */
export class Finalizer {
  readonly #chain: ChainDriver
  readonly #parts: FinalizerParts
  readonly #signal: string
  #head: Head | undefined
  /** Deliveries that the last pass did not find. */
  #suspects = new Set<Hex>()

  constructor(chain: ChainDriver, parts: FinalizerParts) {
    this.#chain = chain
    this.#parts = parts
    this.#signal = finalitySignal(chain.config.domainId)
  }

  /** Returns how long to pause. */
  async step(): Promise<number> {
    const chain = this.#chain
    if (!(await this.#parts.store.signals.isAwaited(this.#signal))) {
      this.#head = undefined
      return IDLE_MS
    }
    const head = await chain.head(2 * chain.pollIntervalMs)
    const suspected = this.#suspects
    this.#suspects = new Set()
    const reopened = await this.#reopenUndone(head, suspected)
    // A pass reads one page, and the reorg may have undone older deliveries too.
    this.#head = reopened > 0 ? undefined : head

    const finalHeight = (await chain.finality(2 * chain.pollIntervalMs)).height
    const records = await this.#delivered(await this.#parts.store.signals.awaiting(this.#signal, finalHeight))
    const settled = records.filter(({ since, facts }) =>
      hasSettled(systemClock.now() - since, chain, COMPLETION_FACT in facts),
    )
    const written = await this.#write(
      settled.map((record) => this.#verdict(record, finalHeight, head, suspected)),
    )
    return written > 0 && written === records.length && this.#suspects.size === 0 ? 0 : IDLE_MS
  }

  async #verdict(
    record: MessageRecord,
    finalHeight: number,
    head: Head,
    suspected: ReadonlySet<Hex>,
  ): Promise<Change | undefined> {
    const { protocols, transitions } = this.#parts
    const protocol = protocols.named(record.message.protocol)
    if (!protocol) return transitions.pending(record, 'submitter')
    const isFinal = await protocol.isDone(record, finalHeight).catch((error: unknown) => {
      // The delivery was seen at or below the final block, so with no state that old, the newest must do.
      if (isRpcError(error, 'pruned', 'other', 'unknown-block')) return protocol.isDone(record, 'latest')
      throw error
    })
    if (isFinal) return transitions.final(record)
    const isDone = await protocol.isDone(record, 'latest')
    // It stays delivered until the protocol can tell.
    if (isDone === undefined) return undefined
    if (!isDone) return this.#undone(record, suspected)
    return transitions.deliveredByOther(record, { block: head.number })
  }

  /** Finality may be many minutes away, and a message need not wait that long to be sent again. Returns how many. */
  async #reopenUndone(head: Head, suspected: ReadonlySet<Hex>): Promise<number> {
    const last = this.#head
    // With no earlier head to compare, a reorg may already have happened.
    const isDoubted = last === undefined || replaces(head, last)
    if (!isDoubted && suspected.size === 0) return 0
    const { signals } = this.#parts.store
    const newest = isDoubted ? await signals.awaiting(this.#signal, Number.MAX_SAFE_INTEGER, 'highest') : []
    const doubted = await this.#delivered([...new Set([...suspected, ...newest])])
    return this.#write(
      doubted.map(async (record) => {
        const { id, protocol } = record.message
        // Only an answer ends the doubt: nothing else would look at it again before finality.
        if (suspected.has(id)) this.#suspects.add(id)
        const done = await this.#parts.protocols.named(protocol)?.isDone(record, 'latest')
        if (done) this.#suspects.delete(id)
        return done === false ? this.#undone(record, suspected) : undefined
      }),
    )
  }

  /** One answer may come from a node that lags, so a reorg is declared only when the next pass agrees. */
  #undone(record: MessageRecord, suspected: ReadonlySet<Hex>): Change | undefined {
    if (suspected.has(record.message.id)) return this.#parts.transitions.pending(record, 'reorg')
    this.#suspects.add(record.message.id)
    return undefined
  }

  async #delivered(ids: readonly string[]): Promise<MessageRecord[]> {
    const records = await this.#parts.store.messages.getMany(ids)
    return records.filter(({ state }) => state === 'delivered')
  }

  /** A read that fails holds up only its own message: the others are written before it is thrown. */
  async #write(verdicts: Promise<Change | undefined>[]): Promise<number> {
    const results = await Promise.allSettled(verdicts)
    const changes = results.flatMap((result) => (result.status === 'fulfilled' && result.value) || [])
    const written = await this.#parts.store.messages.write(changes)
    if (written.some(({ wokenBy }) => wokenBy === 'reorg'))
      this.#parts.events.emit('reorg', this.#chain.name, 'destination')
    await Promise.all(verdicts)
    return written.length
  }
}
