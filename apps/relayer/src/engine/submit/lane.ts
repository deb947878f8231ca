import type { Hex } from '@ferry/codec'
import type { TransactionEvent } from '../../core/events.ts'
import { isRpcError, type RpcErrorKind } from '../../core/rpc-error.ts'
import type { Transaction } from '../../core/sending/transaction.ts'
import type { LaneStatus } from '../../core/stores.ts'
import { errorText } from '../../support/text.ts'
import { type Issued, type Ledger, reservedBy, type Version } from './ledger.ts'
import type { Planner } from './planner.ts'
import type { SubmitPorts } from './ports.ts'
import type { Settlement } from './settlement.ts'
import type { Tasks } from './tasks.ts'

/** What the lanes of one submitter share. */
export interface LaneParts extends SubmitPorts {
  ledger: Ledger
  settlement: Settlement
  planner: Planner
  tasks: Tasks
}

/** What a pass wants of a lane: nothing, room for messages that wait, or to send them now. */
export type Demand = 'none' | 'waiting' | 'sending'

export interface BroadcastError {
  kind: RpcErrorKind
  detail: string
}

/** One key on one chain: its funds, and its transactions until they are final. How those are ordered is a subclass's. */
export abstract class Lane {
  readonly signer: Hex
  /** False for a key that has left the config while it had transactions out. */
  readonly hasKey: boolean
  balance: { amount: bigint; at: number } | undefined
  /** The balance that it was last found to lack, until it has that much. */
  short: bigint | undefined
  /** The account's nonce at the head, on a chain that has one. Unset until first read. */
  minedNonce: number | undefined
  protected readonly parts: LaneParts
  /** The most that may have been spent since `balance` was read. */
  #reserved = 0n
  #isExhausted = false

  constructor(signer: Hex, parts: LaneParts) {
    this.signer = signer
    this.hasKey = parts.chain.signers.some(({ address }) => address === signer)
    this.parts = parts
  }

  /** Looks at the chain for as long as sending needs. What becomes of its transactions is settled in the background. */
  abstract follow(demand: Demand): Promise<void>
  /** How many more transactions it may have out. */
  abstract get room(): number
  /**
   * Gives new transactions their places: the first of them, as far as there is room after those that are out, or the
   * one that is to take the nonce `opening`.
   */
  abstract place(versions: readonly Version[], opening: number | undefined): Promise<Version[]>
  /** Only for what is stored. It never rejects: a refusal proves nothing, and is noted for `follow` to act on. */
  abstract broadcast(transaction: Transaction, event: TransactionEvent): Promise<void>
  protected abstract get problem(): string | undefined

  /** Whether a look at the chain may find that it can send. */
  get mayHaveRoom(): boolean {
    return this.room > 0
  }

  /** A nonce that holds up the lane, and that a ready message may take. */
  get opening(): number | undefined {
    return undefined
  }

  /** Whether it may have transactions out that Ferry has no record of, whose messages no other key may send. */
  get holdsUpAll(): boolean {
    return false
  }

  /** Forgets what it knows of the node's pool. */
  resync(): void {}

  get transactions(): readonly Transaction[] {
    return this.parts.ledger.of(this.signer)
  }

  get unmined(): Transaction[] {
    return this.transactions.filter(({ mined }) => !mined)
  }

  /** Those of `unmined` that a block may still take. The others only lack a receipt. */
  get pending(): Transaction[] {
    return this.unmined.filter(({ nonce }) => nonce >= (this.minedNonce ?? 0))
  }

  /** Unset until the balance has been read. */
  get available(): bigint | undefined {
    return this.balance && this.balance.amount - this.#reserved
  }

  /** Whether it can pay for no more until a transaction that is out has returned its unused gas. */
  get awaitsRefund(): boolean {
    return this.#isExhausted && this.pending.length > 0
  }

  /** Notes that `available` has not covered a transaction. It stands until the balance changes. */
  noteExhausted(): void {
    this.#isExhausted = true
  }

  /** Reads it if it is older than `maxAgeMs`. False if the RPC gave no answer in time. */
  async readBalance(maxAgeMs: number): Promise<boolean> {
    const { chain, clock, tasks } = this.parts
    const before = this.balance
    if (before && clock.uptime() - before.at < maxAgeMs) return true
    await tasks.run(`balance of ${this.signer}`, async () => {
      // What is settled while the answer is on its way may or may not be in it.
      const out = this.pending
      this.noteBalance(await chain.balance(this.signer), out)
    })
    return this.balance !== before
  }

  noteBalance(amount: bigint, out: readonly Transaction[] = []): void {
    const pending = new Map([...out, ...this.pending].map((transaction) => [transaction.nonce, transaction]))
    if (amount !== this.balance?.amount || pending.size === 0) this.#isExhausted = false
    this.balance = { amount, at: this.parts.clock.uptime() }
    this.#reserved = reservedBy([...pending.values()])
    if (this.short !== undefined && amount >= this.short) this.short = undefined
  }

  async issue(versions: readonly Version[]): Promise<Issued> {
    const issued = await this.parts.ledger.issue(versions)
    if (issued.stored.length > 0)
      this.#reserved += reservedBy(issued.stored) - BigInt(versions[0]?.replaces?.maxCost ?? 0)
    return issued
  }

  status(): LaneStatus {
    const { chain, clock } = this.parts
    const { unit } = chain.ids
    const lack = this.short === undefined ? undefined : `it needs a balance of ${this.short} ${unit}; fund it`
    return {
      signer: this.signer,
      minedNonce: this.minedNonce,
      nextNonce: undefined,
      inFlight: this.unmined.length,
      balance: this.balance && `${this.balance.amount}`,
      balanceAt: this.balance && Math.round(clock.now() - (clock.uptime() - this.balance.at)),
      isRetired: !this.hasKey || undefined,
      isShort: this.short !== undefined || undefined,
      problem: this.problem ?? lack,
    }
  }

  protected async offer(
    transaction: Transaction,
    event: TransactionEvent,
  ): Promise<BroadcastError | undefined> {
    const { chain, events, log } = this.parts
    const error = await chain.tx.broadcast(transaction).then(
      () => undefined,
      (cause: unknown) => ({
        kind: isRpcError(cause) ? cause.kind : 'unavailable',
        detail: errorText(cause),
      }),
    )
    const { nonce, messages } = transaction
    log.debug(
      { signer: chain.ids.showAccount(this.signer), nonce, messages: messages.length },
      `Transaction ${event}`,
    )
    events.emit('transaction', chain.name, event)
    return error
  }
}
