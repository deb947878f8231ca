import type { Hex } from '@ferry/codec'
import type { BlockSpan } from '../../core/indexing/cursor.ts'
import { eventsOf } from '../../core/indexing/event-source.ts'
import type { IndexedEvent } from '../../core/indexing/indexed-event.ts'
import { type Envelope, PAYMENT_REASONS, Urgency } from '../../core/record.ts'
import { OldBlocks } from './backfill.ts'
import type { Indexing } from './background.ts'

// Events that are in no sequence, such as payments, are looked for again: no count shows that one is missing.

/** Each block is read again after each of these delays, by when a lagging or broken node should be well. */
const DELAYS_MS = [8_000, 60_000, 600_000]
/** What an earlier process had yet to read again is not stored, so a new one starts this far back. */
const FIRST_REACH_BLOCKS = 1_000
/** Transactions cost a call each, so they are only sampled until one shows that a read was incomplete. */
const SAMPLE_MS = 8_000
const MAX_SUSPECTS = 1_000

interface Pass extends BlockSpan {
  delayMs: number
  dueAt: number
}

const isUnsequenced = (event: IndexedEvent): event is IndexedEvent & { kind: 'fact' } =>
  event.kind === 'fact' && !event.position

/** Reads each block again, in three passes that trail the tip. */
export class BlockRereader {
  readonly #indexing: Indexing
  readonly #blocks: OldBlocks
  readonly #passes: Pass[]

  constructor(indexing: Indexing) {
    this.#indexing = indexing
    this.#blocks = new OldBlocks(indexing)
    const { cursor } = indexing.index
    const from = Math.max(cursor.from, cursor.tip - FIRST_REACH_BLOCKS)
    this.#passes = DELAYS_MS.map((delayMs) => ({ from, to: from - 1, delayMs, dueAt: 0 }))
  }

  get isDue(): boolean {
    return this.#duePass() !== undefined
  }

  /** Reads a page. Returns whether more are due. */
  async run(): Promise<boolean> {
    const pass = this.#duePass()
    if (pass) await this.#readPage(pass)
    return this.isDue
  }

  /** Also gives each pass that has ended, or that a rewind has overtaken, its next blocks. */
  #duePass(): Pass | undefined {
    const now = this.#indexing.clock.uptime()
    const { tip } = this.#indexing.index.cursor
    for (const pass of this.#passes)
      if (pass.from > pass.to || pass.to > tip)
        Object.assign(pass, { from: Math.min(pass.from, tip + 1), to: tip, dueAt: now + pass.delayMs })
    return this.#passes.find(({ dueAt }) => dueAt <= now)
  }

  async #readPage(pass: Pass): Promise<void> {
    const { index } = this.#indexing
    const { epoch, cursor } = index
    for (const span of cursor.unreachable)
      if (span.from <= pass.from && pass.from <= span.to) pass.from = span.to + 1
    const { from, to } = pass
    if (from > to) return
    // Each pass starts at another endpoint.
    const rotation = this.#passes.indexOf(pass) + 1
    const wanted = { kind: 'unsequenced' } as const
    const read = await this.#blocks.read({ from, to }, { end: 'oldest', rotation, wanted })
    const page = 'unreadable' in read ? { to: Math.floor((from + to) / 2), events: [] } : read
    if (page.events.length > 0) await index.record({ events: await eventsOf(page) }, epoch, Urgency.fresh)
    // After a rewind the page was not stored.
    if (epoch === index.epoch) pass.from = page.to + 1
  }
}

/** Reads the transactions of messages that wait for a payment, in case every read of their blocks leaves it out. */
export class TransactionSampler {
  readonly #indexing: Indexing
  /** Messages that were read with no such event, the newest last. */
  #suspects: Pick<Envelope, 'id' | 'transaction'>[] = []

  constructor(indexing: Indexing) {
    this.#indexing = indexing
    indexing.index.onRecorded((events) => this.#note(events))
  }

  /** Returns how long to pause. */
  async step(): Promise<number> {
    const { source, index } = this.#indexing
    const hash = await this.#newestUnpaid()
    if (!hash) return SAMPLE_MS
    const { epoch, cursor } = index
    const mined = await source.transaction(hash)
    this.#suspects = this.#suspects.filter(({ transaction }) => transaction !== hash)
    const found = mined?.events.filter(isUnsequenced) ?? []
    if (!mined || mined.block > cursor.tip || found.length === 0) return SAMPLE_MS
    const { block, blockHash } = mined
    await index.record({ events: found.map((event) => ({ event, block, blockHash })) }, epoch, Urgency.fresh)
    return 0
  }

  #note(events: readonly IndexedEvent[]): void {
    const paid = new Set(events.filter(isUnsequenced).map(({ id }) => id))
    const suspects = events.flatMap((event) =>
      event.kind === 'message' && !paid.has(event.message.id)
        ? [{ id: event.message.id, transaction: event.message.transaction }]
        : [],
    )
    if (suspects.length > 0) this.#suspects = [...this.#suspects, ...suspects].slice(-MAX_SUSPECTS)
  }

  /** Also forgets the messages that have moved on. */
  async #newestUnpaid(): Promise<Hex | undefined> {
    if (this.#suspects.length === 0) return undefined
    const records = await this.#indexing.messages.getMany(this.#suspects.map(({ id }) => id))
    const unpaid = new Set<Hex>()
    const cleared = new Set<Hex>()
    for (const { message, state, reason = '' } of records) {
      if (state === 'waiting' && PAYMENT_REASONS.includes(reason)) unpaid.add(message.id)
      else if (state === 'final' || state === 'skipped') cleared.add(message.id)
    }
    this.#suspects = this.#suspects.filter(({ id }) => !cleared.has(id))
    return this.#suspects.findLast(({ id }) => unpaid.has(id))?.transaction
  }
}
