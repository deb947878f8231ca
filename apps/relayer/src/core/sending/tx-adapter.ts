import type { Hex } from '@ferry/codec'
import type { BlockRef } from '../block.ts'
import type { Call, MessageRecord, Wait } from '../record.ts'
import type { CallOutcome, Estimate, Quote } from './send-gate.ts'
import type { Size, Transaction } from './transaction.ts'

// What a kind of chain supplies for sending. The engine decides what is sent, and keeps the accounts.
// Methods throw an `RpcError` when a request fails. Amounts are in the chain's smallest unit.

export type ReadyRecord = MessageRecord & { progress: { call: Call } }

/** A transaction that is priced and not signed yet. An adapter adds what it needs to sign it. */
export interface Plan extends Size {
  maxCost: bigint
  /** What the key must still have after paying, such as Solana's rent minimum. */
  keeps?: bigint
}

export interface Market {
  /** What a transaction would now offer for a unit of gas. It is 1 where costs follow no such price. */
  offered: bigint
  /** The going price of that unit, to show. */
  gasPrice?: bigint
  /** Set while the operator's caps rule out every transaction. */
  wait?: Wait
}

/** One call, simulated alone at `block`. It has a plan if it passes. */
export interface Simulation<P extends Plan = Plan> {
  block: number
  estimate: Estimate
  plan?: P
}

export interface BatchItem {
  record: ReadyRecord
  /** Its weight in the split of the cost. */
  gas: number
  /** The gas that it would need alone is between these. With no `most`, only a simulation of it can tell. */
  alone: { least: number; most?: number }
}

/** Calls, simulated together at `block`. Those that passed make one plan, or must be tried in smaller groups. */
export type BatchSimulation<P extends Plan = Plan> = {
  block: number
  failed: { record: ReadyRecord; data: Hex }[]
} & ({ plan: P; items: BatchItem[] } | { groups: ReadyRecord[][] })

export interface Batching<P extends Plan> {
  /** How many calls to try together. It is 1 while the chain cannot batch. */
  size(): number
  simulate(records: readonly ReadyRecord[], from: Hex): Promise<BatchSimulation<P>>
  /** What the call would cost alone, if it used this much gas. */
  quote(call: Call, gas: number): Promise<Quote>
}

/** A transaction in a block. */
export interface Inclusion {
  hash: Hex
  block: number
  blockHash?: Hex
  success: boolean
  gasUsed: number
  /** What it cost, if `proved`. Otherwise the least figure that cannot be too low. */
  cost: bigint
  proved: boolean
  /** How far it lowered the key's balance, if that was read. */
  taken?: bigint
  /** `undefined` when the node's answer does not tell. */
  outcome(record: MessageRecord): CallOutcome | undefined
}

export interface OrderedCall {
  id: Hex
  call: Call
  recipient: Hex
  signer: Hex
  /** About what it uses. */
  gas: number
  /** It would not behave the same in a batch. */
  direct: boolean
}

/** A key's transactions are mined in order, and one stays valid until its nonce is used. */
export interface NonceOrdering<P extends Plan, S> {
  readonly kind: 'nonce'
  nonceAt(signer: Hex, block: BlockRef | 'pending'): Promise<number>
  balanceAt(signer: Hex, block: number): Promise<bigint>
  /** From the block itself; `undefined` when the node lacks it. */
  hashAt(block: number): Promise<Hex | undefined>
  receipt(transaction: Transaction & S, hash: Hex): Promise<Inclusion | undefined>
  /** The id of the block's transaction that has this nonce. */
  findByNonce(signer: Hex, nonce: number, block: number): Promise<Hex | undefined>
  /** The nonces that a node's pool shows for each key, those behind a gap included. */
  pooledNonces?(signers: readonly Hex[]): Promise<number[][]>
  /** How much gas of one key's transactions is worth having out at once. */
  gasInFlight(): number

  /** The plan that the newest version was signed from. */
  planOf(transaction: Transaction & S): P
  /** Whether its fee is below what the head demands. */
  isUnderpriced(plan: P): boolean
  /**
   * `plan` at a fee for which a node replaces `held`; `undefined` when the operator's caps forbid that. With `insist`
   * only a cap on the price itself does, because the plan is smaller and costs less in all.
   */
  outbid(plan: P, held: P, insist: boolean): Promise<P | undefined>
  /** A transaction that only uses up a nonce; `undefined` when the node will not estimate one. */
  noOp(signer: Hex): Promise<P | undefined>

  /** Runs calls one after another, as a block would. Without it, a recipient has one transaction out at a time. */
  readonly inOrder?: {
    /** How much gas of calls one run takes. */
    readonly capacity: number
    /** Whether each passes, by message id. Those that could not be run are left out. */
    run(calls: readonly OrderedCall[]): Promise<Map<Hex, boolean>>
  }
}

export type Fate =
  /** No block is known to hold it, and one still may. */
  | { status: 'unseen' }
  /** Nothing new is known. */
  | { status: 'unchanged' }
  | { status: 'included'; inclusion: Inclusion }
  /** The block that it was booked in is final. */
  | { status: 'final'; detail?: string }
  /** That block was abandoned. */
  | { status: 'undone' }
  /** The node would know of it if a block held it, and none can any more. */
  | { status: 'expired' }
  /** No new block can hold it, and the node cannot say whether an old one does. */
  | { status: 'forgotten' }

/** Transactions are independent, are never replaced, and expire if no block takes them. */
export interface ExpiryOrdering<S> {
  readonly kind: 'expiry'
  /** How many one key may have out. */
  readonly maxInFlight: number
  /** In the order of `transactions`. With `isOverdue`, a costlier look is worth its calls. */
  fates(
    transactions: readonly (Transaction & S)[],
    isOverdue: (transaction: Transaction) => boolean,
  ): Promise<Fate[]>
}

/** `S` is what the engine stores of a signed transaction for the adapter, as plain JSON. */
export interface TxAdapter<P extends Plan = Plan, S extends object = object> {
  readonly ordering: NonceOrdering<P, S> | ExpiryOrdering<S>
  readonly batching?: Batching<P>
  /** Simulations rest on a head, and prices on a market, as asked for at most `maxAgeMs` ago. */
  market(maxAgeMs: number): Promise<Market>
  /** A call that any key may pay for is judged on its merits, whatever funds `from` has. */
  simulate(call: Call, from: Hex | undefined, recipient?: Hex): Promise<Simulation<P>>
  /** The same on the state after a past block, at today's prices. Leave it out where no node keeps past state. */
  simulateAt?(call: Call, from: Hex | undefined, block: number): Promise<Estimate>
  /** `undefined` when this process lacks one of the keys. `nonce` is set where transactions have one. */
  sign(plan: P, signer: Hex, nonce?: number): Promise<{ hash: Hex; block: number; signed: S } | undefined>
  /** Returns once a node has it. */
  broadcast(signed: S): Promise<void>
  /** What an earlier release stored, in today's form. */
  upgrade?(stored: Transaction & S): Transaction & S
  /** A failed call's data, as one line of plain text. */
  describeRevert(data: Hex): string
}
