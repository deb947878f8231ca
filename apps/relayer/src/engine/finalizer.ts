import type { Head } from '../core/block.ts'
import type { ChainDriver } from '../core/chain-driver.ts'
import { settlingMs } from '../core/chain-driver.ts'
import type { Change, MessageRecord } from '../core/record.ts'
import { isRpcError } from '../core/rpc-error.ts'
import { finalitySignal } from '../core/signal-keys.ts'
import type { EngineParts } from './engine-parts.ts'

type FinalizerParts = Pick<EngineParts, 'events' | 'store' | 'protocols' | 'transitions'>

const IDLE_MS = 1_000

async function verdict(
  record: MessageRecord,
  finalHeight: number,
  chain: ChainDriver,
  parts: FinalizerParts,
): Promise<Change> {
  const { protocols, transitions } = parts
  const protocol = protocols.named(record.message.protocol)
  if (!protocol) return transitions.pending(record, 'submitter')
  const isFinal = await protocol.isDone(record, finalHeight).catch((error: unknown) => {
    // The delivery was seen at or below the final block, so with no state that old, the newest must do.
    if (isRpcError(error, 'pruned', 'other')) return protocol.isDone(record, 'latest')
    throw error
  })
  if (isFinal) return transitions.final(record)
  if (!(await protocol.isDone(record, 'latest'))) return transitions.pending(record, 'reorg')
  return transitions.deliveredByOther(record, {
    block: (await chain.head(chain.pollIntervalMs)).number,
  })
}

/** A head that is no higher than the last, or just above it, and does not build on it. */
const replaces = (head: Head, last: Head): boolean =>
  head.number <= last.number + 1 && head.hash !== last.hash && head.parentHash !== last.hash

/** Sees other relayers' deliveries to finality, and reopens those that a reorg undoes. */
export class Finalizer {
  readonly #chain: ChainDriver
  readonly #parts: FinalizerParts
  readonly #signal: string
  #head: Head | undefined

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
    if (!this.#head || replaces(head, this.#head)) await this.#reopenUndone(head)
    this.#head = head

    const finalHeight = (await chain.finality(2 * chain.pollIntervalMs)).height
    const records = await this.#deliveredBy(finalHeight)
    const settled = records.filter(({ since }) => Date.now() - since >= settlingMs(chain))
    const written = await this.#write(
      await Promise.all(settled.map((record) => verdict(record, finalHeight, chain, this.#parts))),
    )
    return written > 0 && written === records.length ? 0 : IDLE_MS
  }

  /** Finality may be many minutes away, and a message need not wait that long to be sent again. */
  async #reopenUndone(head: Head): Promise<void> {
    const { protocols, transitions } = this.#parts
    const records = await this.#deliveredBy(Number.MAX_SAFE_INTEGER)
    const unconfirmed = records.filter(
      ({ progress }) => this.#head || (progress.delivery?.block ?? 0) > head.number,
    )
    const done = await Promise.all(
      unconfirmed.map((record) => protocols.named(record.message.protocol)?.isDone(record, 'latest')),
    )
    await this.#write(
      unconfirmed.filter((_, at) => done[at] === false).map((record) => transitions.pending(record, 'reorg')),
    )
  }

  async #deliveredBy(block: number): Promise<MessageRecord[]> {
    const { messages, signals } = this.#parts.store
    const records = await messages.getMany(await signals.awaiting(this.#signal, block))
    return records.filter(({ state }) => state === 'delivered')
  }

  async #write(changes: Change[]): Promise<number> {
    const written = await this.#parts.store.messages.write(changes)
    if (written.some(({ wokenBy }) => wokenBy === 'reorg'))
      this.#parts.events.emit('reorg', this.#chain.name, 'destination')
    return written.length
  }
}
