import type { Hex } from 'viem'
import { Urgency } from '../../../core/record.ts'
import type { Ledger } from '../../../engine/indexing/index-writer.ts'
import type { Messages } from '../../../store/messages.ts'
import type { Chain } from '../chain.ts'
import { isRpcError } from '../error-wordings.ts'
import type { BlockSpan } from '../log-ranges.ts'
import type { Sighting, Sources } from '../log-sources.ts'
import type { Log } from '../types.ts'

/** Each block is read again after each of these delays, by when a lagging or broken node should be well. */
const DELAYS_MS = [8_000, 60_000, 600_000]
/** What an earlier process had yet to read again is not stored, so a new one starts this far back. */
const FIRST_REACH_BLOCKS = 1_000
/** Receipts cost a call each, so they are only sampled until one shows that the logs were incomplete. */
const RECEIPT_MS = 8_000
const MAX_SUSPECTS = 1_000
const WAITS_FOR_PAYMENT = /un(der)?paid/

interface Pass extends BlockSpan {
  delayMs: number
  dueAt: number
}

interface Suspect {
  transaction: Hex
  id: Hex
}

/** Looks again for logs that are in no sequence, such as payments: nothing else shows that one is missing. */
export class Rereader {
  readonly #chain: Chain
  readonly #sources: Sources
  readonly #ledger: Ledger
  readonly #messages: Messages
  readonly #passes: Pass[]
  /** Transactions that sent a message and showed no such log, the newest last. */
  #suspects: Suspect[] = []
  #receiptDueAt = 0

  constructor(chain: Chain, sources: Sources, ledger: Ledger, messages: Messages) {
    this.#chain = chain
    this.#sources = sources
    this.#ledger = ledger
    this.#messages = messages
    const from = Math.max(ledger.cursor.from, ledger.cursor.tip - FIRST_REACH_BLOCKS)
    const delays = sources.unsequenced.topics.length > 0 ? DELAYS_MS : []
    this.#passes = delays.map((delayMs) => ({ from, to: from - 1, delayMs, dueAt: 0 }))
    if (delays.length > 0) ledger.onRecorded = (sightings) => this.#noteSuspects(sightings)
  }

  /** The read that is owed, if any is. It is one call. */
  async owed(): Promise<(() => Promise<void>) | undefined> {
    const now = Date.now()
    const { tip } = this.#ledger.cursor
    for (const pass of this.#passes)
      if (pass.from > pass.to || pass.to > tip)
        Object.assign(pass, { from: Math.min(pass.from, tip + 1), to: tip, dueAt: now + pass.delayMs })
    const pass = this.#passes.find(({ dueAt }) => dueAt <= now)
    if (pass) return () => this.#readBlocks(pass)
    const suspect = now >= this.#receiptDueAt ? await this.#newestUnpaid() : undefined
    return suspect && (() => this.#readReceipt(suspect))
  }

  #isUnsequenced({ address, topics: [topic] }: Log): boolean {
    const { addresses, topics } = this.#sources.unsequenced
    return addresses.includes(address) && topic !== undefined && topics.includes(topic)
  }

  #noteSuspects(sightings: readonly Sighting[]): void {
    const found = new Map<Hex, Suspect>()
    for (const { log, finding } of sightings)
      if (finding.kind === 'message')
        found.set(log.transactionHash, { transaction: log.transactionHash, id: finding.message.id })
    for (const { log } of sightings) if (this.#isUnsequenced(log)) found.delete(log.transactionHash)
    if (found.size === 0) return
    if (this.#suspects.length === 0) this.#receiptDueAt = Date.now() + RECEIPT_MS
    this.#suspects = [...this.#suspects, ...found.values()].slice(-MAX_SUSPECTS)
  }

  /** Also forgets the suspects whose messages have moved on. */
  async #newestUnpaid(): Promise<Suspect | undefined> {
    if (this.#suspects.length === 0) return undefined
    const records = await this.#messages.getMany(this.#suspects.map(({ id }) => id))
    const unpaid = new Set<Hex>()
    const cleared = new Set<Hex>()
    for (const { message, state, reason = '' } of records) {
      if (state === 'waiting' && WAITS_FOR_PAYMENT.test(reason)) unpaid.add(message.id)
      else if (state === 'final' || state === 'skipped') cleared.add(message.id)
    }
    this.#suspects = this.#suspects.filter(({ id }) => !cleared.has(id))
    if (unpaid.size === 0) this.#receiptDueAt = Date.now() + RECEIPT_MS
    return this.#suspects.findLast(({ id }) => unpaid.has(id))
  }

  async #readReceipt(suspect: Suspect): Promise<void> {
    const { epoch, cursor } = this.#ledger
    this.#receiptDueAt = Date.now() + RECEIPT_MS
    const receipt = await this.#chain.receipt(suspect.transaction)
    this.#suspects = this.#suspects.filter((other) => other !== suspect)
    const logs =
      receipt?.logs.filter((log) => this.#isUnsequenced(log) && log.blockNumber <= cursor.tip) ?? []
    if (logs.length === 0) return
    await this.#ledger.record(logs, epoch, Urgency.fresh)
    this.#receiptDueAt = 0
  }

  async #readBlocks(pass: Pass): Promise<void> {
    const { epoch } = this.#ledger
    const { logs } = this.#chain
    // Each pass starts at another endpoint.
    const rotation = this.#passes.indexOf(pass) + 1
    const page = await logs
      .page(this.#sources.unsequenced, pass, 'oldest', rotation)
      .catch((error: unknown) => {
        if (!isRpcError(error, 'pruned')) throw error
        return { to: Math.floor((pass.from + pass.to) / 2), logs: [] }
      })
    if (page.logs.length > 0) await this.#ledger.record(page.logs, epoch, Urgency.fresh)
    pass.from = page.to + 1
  }
}
