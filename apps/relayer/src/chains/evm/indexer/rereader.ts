import type { Hex } from 'viem'
import type { IndexerPorts } from '../../../core/chain-driver.ts'
import type { BlockSpan } from '../../../core/indexing/cursor.ts'
import type { IndexSink } from '../../../core/indexing/index-sink.ts'
import { PAYMENT_REASONS, Urgency } from '../../../core/record.ts'
import type { MessageStore } from '../../../core/stores.ts'
import type { EvmChain } from '../chain.ts'
import { matches } from '../log-ranges.ts'
import type { ParsedLog } from '../log-sources.ts'
import type { Log } from '../types.ts'
import type { LogRecorder } from './log-recorder.ts'
import { OldLogs } from './old-logs.ts'

/** Each block is read again after each of these delays, by when a lagging or broken node should be well. */
const DELAYS_MS = [8_000, 60_000, 600_000]
/** What an earlier process had yet to read again is not stored, so a new one starts this far back. */
const FIRST_REACH_BLOCKS = 1_000
/** Receipts cost a call each, so they are only sampled until one shows that the logs were incomplete. */
const RECEIPT_MS = 8_000
const MAX_DISPATCHES = 1_000

interface Pass extends BlockSpan {
  delayMs: number
  dueAt: number
}

interface UnpaidDispatch {
  transaction: Hex
  id: Hex
}

/** Looks again for logs that are in no sequence, such as payments: nothing else shows that one is missing. */
export class Rereader {
  readonly #chain: EvmChain
  readonly #recorder: LogRecorder
  readonly #index: IndexSink
  readonly #messages: MessageStore
  readonly #logs: OldLogs
  readonly #passes: Pass[]
  /** Transactions that sent a message and showed no such log, the newest last. */
  #dispatches: UnpaidDispatch[] = []
  #receiptDueAt = 0

  constructor(chain: EvmChain, recorder: LogRecorder, ports: IndexerPorts) {
    this.#chain = chain
    this.#recorder = recorder
    this.#index = ports.index
    this.#messages = ports.messages
    const { index } = ports
    this.#logs = new OldLogs(chain, index)
    const from = Math.max(index.cursor.from, index.cursor.tip - FIRST_REACH_BLOCKS)
    const delays = chain.sources.unsequenced.topics.length > 0 ? DELAYS_MS : []
    this.#passes = delays.map((delayMs) => ({ from, to: from - 1, delayMs, dueAt: 0 }))
    if (delays.length > 0) recorder.onRecorded = (parsed) => this.#noteDispatches(parsed)
  }

  /** The second read of blocks that has been due longest, if any is. It reads a page, and says whether more remain. */
  dueBlocks(): (() => Promise<boolean>) | undefined {
    const now = Date.now()
    const { tip } = this.#index.cursor
    for (const pass of this.#passes)
      if (pass.from > pass.to || pass.to > tip)
        Object.assign(pass, { from: Math.min(pass.from, tip + 1), to: tip, dueAt: now + pass.delayMs })
    const [pass] = this.#passes.filter(({ dueAt }) => dueAt <= now).sort((a, b) => a.dueAt - b.dueAt)
    return pass && (() => this.#readBlocks(pass))
  }

  /** The read of a receipt that is due, if any is. */
  async dueReceipt(): Promise<(() => Promise<void>) | undefined> {
    const dispatch = Date.now() >= this.#receiptDueAt ? await this.#newestUnpaid() : undefined
    return dispatch && (() => this.#readReceipt(dispatch))
  }

  #isUnsequenced(log: Log): boolean {
    return matches(this.#chain.sources.unsequenced, log)
  }

  #noteDispatches(parsed: readonly ParsedLog[]): void {
    const found = new Map<Hex, UnpaidDispatch>()
    for (const { log, event } of parsed)
      if (event.kind === 'message')
        found.set(log.transactionHash, { transaction: log.transactionHash, id: event.message.id })
    for (const { log } of parsed) if (this.#isUnsequenced(log)) found.delete(log.transactionHash)
    if (found.size === 0) return
    if (this.#dispatches.length === 0) this.#receiptDueAt = Date.now() + RECEIPT_MS
    this.#dispatches = [...this.#dispatches, ...found.values()].slice(-MAX_DISPATCHES)
  }

  /** Also forgets the dispatches whose messages have moved on. */
  async #newestUnpaid(): Promise<UnpaidDispatch | undefined> {
    if (this.#dispatches.length === 0) return undefined
    const records = await this.#messages.getMany(this.#dispatches.map(({ id }) => id))
    const unpaid = new Set<Hex>()
    const cleared = new Set<Hex>()
    for (const { message, state, reason = '' } of records) {
      if (state === 'waiting' && PAYMENT_REASONS.includes(reason)) unpaid.add(message.id)
      else if (state === 'final' || state === 'skipped') cleared.add(message.id)
    }
    this.#dispatches = this.#dispatches.filter(({ id }) => !cleared.has(id))
    if (unpaid.size === 0) this.#receiptDueAt = Date.now() + RECEIPT_MS
    return this.#dispatches.findLast(({ id }) => unpaid.has(id))
  }

  async #readReceipt(dispatch: UnpaidDispatch): Promise<void> {
    const { epoch, cursor } = this.#index
    this.#receiptDueAt = Date.now() + RECEIPT_MS
    const receipt = await this.#chain.receipt(dispatch.transaction)
    this.#dispatches = this.#dispatches.filter((other) => other !== dispatch)
    const logs =
      receipt?.logs.filter((log) => this.#isUnsequenced(log) && log.blockNumber <= cursor.tip) ?? []
    if (logs.length === 0) return
    await this.#recorder.record(logs, epoch, Urgency.fresh)
    this.#receiptDueAt = 0
  }

  async #readBlocks(pass: Pass): Promise<boolean> {
    const { epoch, cursor } = this.#index
    // Each pass starts at another endpoint.
    const rotation = this.#passes.indexOf(pass) + 1
    for (const span of cursor.unreachable)
      if (span.from <= pass.from && pass.from <= span.to) pass.from = span.to + 1
    const { from, to } = pass
    if (from > to) return false
    const read = await this.#logs.page(this.#chain.sources.unsequenced, { from, to }, 'oldest', rotation)
    const page = 'logs' in read ? read : { to: Math.floor((from + to) / 2), logs: [] }
    if (page.logs.length > 0) await this.#recorder.record(page.logs, epoch, Urgency.fresh)
    // After a rewind the page was not stored.
    if (epoch !== this.#index.epoch) return false
    pass.from = page.to + 1
    return pass.from <= pass.to
  }
}
