import type { Hex } from '@ferry/codec'
import { WakeableSleep } from '@ferry/io/timing'
import pLimit from 'p-limit'
import type { Head } from '../../core/block.ts'
import type { ChainDriver } from '../../core/chain-driver.ts'
import {
  countedBlocks,
  type Ledger,
  type LedgerChange,
  missedBlocks,
  newLedger,
  newPayments,
  type PaymentRead,
  type ReadPayment,
  rewoundLedger,
  withRead,
} from '../../core/income/ledger.ts'
import type { BlockSpan, Cursor } from '../../core/indexing/cursor.ts'
import { type LocatedEvent, PAYMENT_SEQUENCE, type Place } from '../../core/indexing/indexed-event.ts'
import { union, within } from '../../core/indexing/spans.ts'
import { isRpcError } from '../../core/rpc-error.ts'
import { dayOf } from '../../core/sending/costs.ts'
import type { Income, StoredLedger } from '../../store/income.ts'
import { backoffMs, type PauseRange } from '../../support/clock.ts'
import { fingerprint } from '../../support/json.ts'
import { sum } from '../../support/numbers.ts'
import type { Indexing } from '../indexing/background.ts'
import type { ReadListener, StoredRead } from '../indexing/index-writer.ts'
import { BlockDays, type Sample } from './block-days.ts'

const IDLE_MS = 1_000
/** Beyond this many reads and payments in memory, further ones are left to be read again. */
const MAX_QUEUED = 20_000
/** A read is given up after it has failed this often while the tip's requests were answered. */
const MAX_FAILURES = 6
const FAILURE_PAUSE: PauseRange = { minMs: 200, maxMs: 10_000 }
/** Between two requests to read missed blocks again. A node may never be able to date them. */
const REPAIR_PAUSE: PauseRange = { minMs: 10_000, maxMs: 86_400_000 }
/** Between two tries to date the ends of what is counted. */
const DATING_PAUSE_MS = 60_000
/** How far a chain's clock may be ahead of Ferry's, where its head carries no time. */
const CLOCK_LEAD_MS = 600_000

type PaidEvent = ReadPayment & { paymaster: Hex }

interface Queued {
  payments: PaidEvent[]
  span: BlockSpan | undefined
  places: Place[]
  refineLater: StoredRead['refineLater']
  failures: number
  failedAt: number
}

function paymentsIn(events: readonly LocatedEvent[]): PaidEvent[] {
  return events.flatMap(({ event, block }) =>
    event.kind === 'fact' && event.payment
      ? [{ ...event.payment, block, name: fingerprint([event.id, event.name]) }]
      : [],
  )
}

const readFor = (paymaster: Hex, { payments, span, places }: Queued): PaymentRead => ({
  payments: payments.filter((payment) => payment.paymaster === paymaster),
  span,
  places,
})

/**
 * Adds up what one chain's paymasters are paid, from what its indexer reads anyway. It works behind the indexer, so
 * that a block which is slow to date holds up no message. What it misses, it has the indexer read again.
 */
export class IncomeCounter implements ReadListener {
  readonly pause = new WakeableSleep()
  readonly #indexing: Indexing
  readonly #chain: Pick<ChainDriver, 'config' | 'finality' | 'activity'>
  readonly #store: Income
  readonly #paymasters: readonly Hex[]
  readonly #opening: Cursor
  readonly #startedAt: number
  readonly #days: BlockDays
  readonly #ledgers = new Map<Hex, StoredLedger>()
  readonly #turns = pLimit(1)
  /** By paymaster: the first block of those that were last dated, and the uptime then. */
  readonly #dated = new Map<Hex, { from: number; at: number }>()
  #queue: Queued[] = []
  #repair = { tries: 0, dueAt: 0 }

  constructor(indexing: Indexing, chain: ChainDriver, store: Income, paymasters: readonly Hex[]) {
    this.#indexing = indexing
    this.#chain = chain
    this.#store = store
    this.#paymasters = paymasters
    this.#opening = indexing.index.cursor
    this.#startedAt = indexing.clock.uptime()
    this.#days = new BlockDays(indexing.source)
  }

  onRead({ events, places = [], span, refineLater }: StoredRead): void {
    const payments = paymentsIn(events)
    const read: Queued = {
      payments,
      // Where payments have numbers, a read may be for other events only.
      span: this.#indexing.source.hasUnsequenced ? span : undefined,
      places: places.filter(({ sequence }) => sequence === PAYMENT_SEQUENCE),
      refineLater: payments.length > 0 ? refineLater : undefined,
      failures: 0,
      failedAt: 0,
    }
    if (!read.span && payments.length + read.places.length === 0) return
    if (sum(this.#queue.map((queued) => 1 + queued.payments.length)) < MAX_QUEUED) this.#queue.push(read)
    this.pause.wake()
  }

  async beforeRewind(block: number): Promise<void> {
    if (!this.#indexing.source.hasUnsequenced) return
    this.#queue = this.#queue.map((read) => ({
      ...read,
      payments: read.payments.filter((payment) => payment.block <= block),
      span: read.span && within([read.span], { from: 0, to: block })[0],
    }))
    this.#days.forgetAbove(block)
    this.#dated.clear()
    for (const paymaster of this.#paymasters)
      await this.#change(paymaster, (ledger) => rewoundLedger(ledger, block))
  }

  /** Returns how long to pause. */
  async step(): Promise<number> {
    for (const paymaster of this.#paymasters) await this.#ledgerOf(paymaster)
    const [read] = this.#queue
    if (read) return this.#take(read)
    await this.#repairIfDue()
    for (const paymaster of this.#paymasters)
      await this.#dateIfDue(paymaster).catch((error: unknown) => {
        if (!isRpcError(error)) throw error
      })
    return IDLE_MS
  }

  async #take(read: Queued): Promise<number> {
    const { clock, log } = this.#indexing
    try {
      if (await this.#count(read)) this.#queue = this.#queue.filter((other) => other !== read)
      return 0
    } catch (error) {
      if (!isRpcError(error)) throw error
      if (this.#indexing.answeredAt > read.failedAt) read.failures++
      read.failedAt = clock.uptime()
      const givesUp = read.failures >= MAX_FAILURES
      if (givesUp) log.info(`Some gas payments are not counted as income yet: ${error.message}.`)
      // It goes to the back, so that the others are not held up.
      const again = this.#queue.includes(read) && !givesUp ? [read] : []
      this.#queue = [...this.#queue.filter((other) => other !== read), ...again]
      return backoffMs(read.failures, FAILURE_PAUSE)
    }
  }

  /** False if a rewind or another writer came in between, and it has to be looked at again. */
  async #count(read: Queued): Promise<boolean> {
    for (const paymaster of this.#paymasters) {
      const { ledger } = await this.#ledgerOf(paymaster)
      const blocks = newPayments(ledger, readFor(paymaster, read)).map(({ block }) => block)
      if (blocks.length > 0 && read.refineLater) {
        const refined = new Map(
          paymentsIn(await read.refineLater()).map((payment) => [payment.name, payment]),
        )
        read.payments = read.payments.map((payment) => refined.get(payment.name) ?? payment)
        read.refineLater = undefined
      }
      const days = blocks.length > 0 ? await this.#days.of(blocks, await this.#ceiling()) : new Map()
      const isStored = await this.#change(paymaster, (current) =>
        current === ledger && this.#queue.includes(read)
          ? withRead(ledger, readFor(paymaster, read), days)
          : undefined,
      )
      if (!isStored) return false
    }
    return true
  }

  /** The head that the indexer has last read. It takes no request. */
  async #head(): Promise<Head> {
    return (await this.#chain.finality(Number.POSITIVE_INFINITY)).head
  }

  async #ceiling(): Promise<Sample> {
    const { number, timestamp } = await this.#head()
    return timestamp === undefined
      ? { block: Number.MAX_SAFE_INTEGER, at: this.#indexing.clock.now() + CLOCK_LEAD_MS }
      : { block: number, at: timestamp * 1_000 }
  }

  async #repairIfDue(): Promise<void> {
    const { index, source, clock } = this.#indexing
    const { cursor } = index
    const hasPayments = source.hasUnsequenced || PAYMENT_SEQUENCE in cursor.runs
    const { tries, dueAt } = this.#repair
    if (!hasPayments || this.#queue.length > 0 || cursor.backfill.length > 0) return
    const missed = [...this.#ledgers.values()].flatMap(({ ledger }) => missedBlocks(ledger, cursor))
    if (missed.length === 0) this.#repair = { tries: 0, dueAt }
    if (missed.length === 0 || clock.uptime() < dueAt) return
    this.#repair = { tries: tries + 1, dueAt: clock.uptime() + backoffMs(tries, REPAIR_PAUSE) }
    await index.update((now) => ({
      ...now,
      backfill: within([...now.backfill, ...missed], { from: now.from, to: now.tip }),
    }))
  }

  /** Turns the newest counted blocks into a period: when they start elsewhere, and once after each midnight. */
  async #dateIfDue(paymaster: Hex): Promise<void> {
    const { index, clock } = this.#indexing
    const { ledger } = await this.#ledgerOf(paymaster)
    const span = countedBlocks(ledger, index.cursor).at(-1)
    if (!span) return
    const last = this.#dated.get(paymaster)
    const isToday = ledger.known.some(({ to }) => to >= Date.parse(dayOf(clock.now())))
    if (ledger.first?.block === span.from && isToday) return
    const hasSettledElsewhere = span.from !== last?.from && index.cursor.backfill.length === 0
    if (!hasSettledElsewhere && clock.uptime() - (last?.at ?? this.#startedAt) < DATING_PAUSE_MS) return
    this.#dated.set(paymaster, { from: span.from, at: clock.uptime() })

    const to = await this.#endOf(span)
    const from = await this.#startOf(span, ledger)
    if (to === undefined) return
    // With no time for its first block, the period starts now.
    const first = { block: span.from, at: from ?? to }
    const known = union([...ledger.known, { from: first.at, to }])
    await this.#change(paymaster, (current) =>
      current === ledger ? { ledger: { ...ledger, first, known }, entries: [] } : undefined,
    )
  }

  async #startOf({ from }: BlockSpan, { first }: Ledger): Promise<number | undefined> {
    if (from === 0) return 0
    // On some chains a number may have no block.
    return first?.block === from
      ? first.at
      : ((await this.#days.timeOf(from)) ?? (await this.#days.timeOf(from + 1)))
  }

  async #endOf({ to }: BlockSpan): Promise<number | undefined> {
    const { number, timestamp } = await this.#head()
    if (number !== to || timestamp === undefined) return this.#days.timeOf(to)
    // A chain that makes blocks on demand has had no payment since its last one.
    const isIdle = this.#chain.activity().pace === 'idle'
    return Math.max(timestamp * 1_000, isIdle ? this.#indexing.clock.now() : 0)
  }

  #ledgerOf(paymaster: Hex): Promise<StoredLedger> {
    return this.#turns(() => this.#load(paymaster))
  }

  async #load(paymaster: Hex): Promise<StoredLedger> {
    const { domainId } = this.#chain.config
    for (;;) {
      const loaded = this.#ledgers.get(paymaster)
      if (loaded) return loaded
      const stored = await this.#store.ledger(domainId, paymaster)
      // An earlier release may have rewound the index meanwhile.
      const change = rewoundLedger(
        stored?.ledger ?? newLedger(this.#opening),
        this.#indexing.index.cursor.tip,
      )
      await this.#write(paymaster, stored, change)
    }
  }

  /** Decides again if another writer has changed the ledger. Returns false if `decide` gave no change. */
  #change(paymaster: Hex, decide: (ledger: Ledger) => LedgerChange | undefined): Promise<boolean> {
    return this.#turns(async () => {
      for (;;) {
        const stored = await this.#load(paymaster)
        const change = decide(stored.ledger)
        if (!change) return false
        if (await this.#write(paymaster, stored, change)) return true
      }
    })
  }

  async #write(paymaster: Hex, stored: StoredLedger | undefined, change: LedgerChange): Promise<boolean> {
    // What a holder knows after its lease has ended may be out of date.
    this.#indexing.signal.throwIfAborted()
    // If the reply is lost, only Redis knows whether the write was made.
    this.#ledgers.delete(paymaster)
    const written = await this.#store.write(this.#chain.config.domainId, paymaster, stored, change)
    if (written) this.#ledgers.set(paymaster, written)
    return written !== undefined
  }
}
