import type { Hex } from '@ferry/codec'
import type { TransactionEvent } from '../../core/events.ts'
import { bookedCost, type Transaction } from '../../core/sending/transaction.ts'
import type { ExpiryOrdering, Fate } from '../../core/sending/tx-adapter.ts'
import { settleAll } from '../../support/settle-all.ts'
import { Lane, type LaneParts } from './lane.ts'
import { reservedBy, type Version } from './ledger.ts'
import { unprovedInclusion } from './settlement.ts'

/** Nodes drop transactions without a word, and one leader may make several blocks in a row. */
const REBROADCAST_BLOCKS = 5
/** Finality takes many blocks, so what only waits for that is asked after less often. */
const POLLS_APART = { unmined: 0.5, mined: 3 }
/** An expiry that is in doubt waits this long for a rival's delivery, or another booking, to explain it. */
const DOUBT_PATIENCE_MS = 10_000

/** An estimate counts as nothing: it may be too high, and would then explain a later fall in the balance too. */
function provedCostOf({ mined }: Partial<Transaction> = {}): bigint {
  return mined && !mined.estimated ? bookedCost(mined) : 0n
}

/** A key whose transactions are independent. None is replaced: its message is signed for again once it has expired. */
export class ExpiringLane extends Lane {
  readonly #ordering: ExpiryOrdering<object>
  /** By slot: when each was last broadcast, and first found to have expired. */
  readonly #offeredAt = new Map<number, number>()
  readonly #expiredAt = new Map<number, number>()
  #followedAt = Number.NEGATIVE_INFINITY
  #refusal: string | undefined
  /** Whether one has expired since one was last mined. */
  #isExpiring = false

  constructor(signer: Hex, parts: LaneParts, ordering: ExpiryOrdering<object>) {
    super(signer, parts)
    this.#ordering = ordering
  }

  async follow(): Promise<void> {
    const { chain, clock, tasks } = this.parts
    const apartMs = chain.pollIntervalMs * POLLS_APART[this.unmined.length > 0 ? 'unmined' : 'mined']
    if (this.transactions.length === 0 || clock.uptime() - this.#followedAt < apartMs) return
    this.#followedAt = clock.uptime()
    tasks.start(`transactions of ${this.signer}`, () => this.#settle())
  }

  get room(): number {
    return this.hasKey && !this.awaitsRefund ? this.#ordering.maxInFlight - this.unmined.length : 0
  }

  async place(versions: readonly Version[]): Promise<Version[]> {
    return versions.slice(0, Math.max(0, this.room))
  }

  async broadcast(transaction: Transaction, event: TransactionEvent): Promise<void> {
    this.#offeredAt.set(transaction.nonce, this.parts.clock.uptime())
    this.#refusal = (await this.offer(transaction, event))?.detail
  }

  override noteBalance(amount: bigint, out: readonly Transaction[] = []): void {
    super.noteBalance(amount, out)
    if (out.length + this.transactions.length === 0)
      this.parts.ledger.expectedBalances.set(this.signer, amount)
  }

  protected get problem(): string | undefined {
    if (this.unmined.length === 0) return undefined
    if (this.#refusal) return `its transactions are refused: ${this.#refusal}`
    if (!this.#isExpiring) return undefined
    return 'its transactions expire before they reach a block; raise the priority fee, or use another endpoint'
  }

  readonly #isOverdue = ({ nonce }: Transaction): boolean => {
    const { chain, clock } = this.parts
    const offeredAt = this.#offeredAt.get(nonce) ?? Number.NEGATIVE_INFINITY
    return clock.uptime() - offeredAt >= REBROADCAST_BLOCKS * chain.config.blockTimeMs
  }

  async #settle(): Promise<void> {
    const { transactions } = this
    for (const times of [this.#offeredAt, this.#expiredAt])
      for (const nonce of times.keys())
        if (!this.parts.ledger.at({ signer: this.signer, nonce })) times.delete(nonce)

    const fates = await this.#ordering.fates(transactions, this.#isOverdue)
    const unseen = transactions.filter(
      (transaction, at) =>
        fates[at]?.status === 'unseen' && !transaction.released && this.#isOverdue(transaction),
    )
    if (unseen.length > 0) await this.parts.ledger.proveLease()
    const isShort = fates.some(({ status }) => status === 'expired') && (await this.#isBalanceShort())
    await settleAll([
      ...unseen.map((transaction) => this.broadcast(transaction, 'resent')),
      ...transactions.map((transaction, at) => this.#act(transaction, fates[at] as Fate, isShort)),
    ])
  }

  /** Whether the key may have paid for something that is not booked. A failed transaction leaves no other trace. */
  async #isBalanceShort(): Promise<boolean> {
    const expected = this.parts.ledger.expectedBalances.get(this.signer)
    if (expected === undefined) return false
    const balance = await this.parts.chain.balance(this.signer).catch(() => undefined)
    if (balance === undefined) return true
    // An operator sweeps a key that was removed, which takes more than its transactions could.
    const isSwept = !this.hasKey && expected - balance > reservedBy(this.transactions)
    return balance < expected && !isSwept
  }

  async #rebooked(transaction: Transaction, booking: Promise<boolean>): Promise<void> {
    if (!(await booking)) return
    const { ledger } = this.parts
    const expected = ledger.expectedBalances.get(this.signer)
    const refund = provedCostOf(transaction) - provedCostOf(ledger.at(transaction))
    if (expected !== undefined) ledger.expectedBalances.set(this.signer, expected + refund)
  }

  async #act(transaction: Transaction, fate: Fate, isShort: boolean): Promise<unknown> {
    const { settlement } = this.parts
    switch (fate.status) {
      case 'included':
        this.#isExpiring = false
        return this.#rebooked(transaction, settlement.mined(transaction, fate.inclusion))
      case 'final':
        return settlement.final(transaction, fate.detail)
      case 'undone':
        return this.#rebooked(transaction, settlement.undone(transaction, transaction.signedAtBlock))
      case 'expired':
        return this.#expired(transaction, isShort)
      case 'forgotten':
        return transaction.mined ? settlement.final(transaction) : this.#bookUnproved(transaction)
    }
  }

  /** A node's silence is no proof while the balance is short, or the message is delivered by nobody else known. */
  async #expired(transaction: Transaction, isShort: boolean): Promise<unknown> {
    const { clock, settlement } = this.parts
    if (!isShort && !(await settlement.mayHaveDelivered(transaction))) {
      this.#isExpiring = true
      return settlement.dropped(transaction, 'The transaction expired outside any block.')
    }
    const since = this.#expiredAt.get(transaction.nonce) ?? clock.uptime()
    this.#expiredAt.set(transaction.nonce, since)
    return clock.uptime() - since >= DOUBT_PATIENCE_MS && this.#bookUnproved(transaction)
  }

  /** Any block that holds it is final by now, so it is finished at once. */
  async #bookUnproved(transaction: Transaction): Promise<void> {
    const { chain, ledger, settlement } = this.parts
    const { height } = await chain.finality(chain.pollIntervalMs)
    if (!(await settlement.mined(transaction, unprovedInclusion(transaction, height)))) return
    await settlement.final(ledger.at(transaction) as Transaction)
  }
}
