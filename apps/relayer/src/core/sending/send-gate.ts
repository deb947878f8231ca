import type { Hex } from '@ferry/codec'
import type { BlockRef } from '../block.ts'
import type { MessageRecord, Wait } from '../record.ts'
import type { Allowance, Overspend } from './spend-limit.ts'

/** `advanced` means that the call was one step of several, so the message is prepared again. */
export type CallOutcome = 'delivered' | 'advanced' | 'failed'

/** What a submitter asks of a message's protocol. */
export interface DeliveryRule {
  /** Whether anyone has delivered it, as of `block`. `undefined` means that the protocol cannot tell, which is not a no. */
  isDone(record: MessageRecord, block: BlockRef): Promise<boolean | undefined>
  /** Why its call reverts with `data` when it is sent alone. */
  explainRevert(record: MessageRecord, data: Hex): Wait
}

export interface DeliveryRules {
  /** `undefined` for a protocol that is no longer configured. */
  named(name: string): DeliveryRule | undefined
  of(record: Pick<MessageRecord, 'message'>): DeliveryRule
}

/** What a call would need if it were sent now. Amounts are in the chain's smallest unit, with any data fee or rent. */
export interface Quote {
  /** In the chain's own unit of work. */
  gas: number
  /** What it is expected to cost, and the most that it can. */
  cost: bigint
  maxCost: bigint
  /** The chain may take a fee for data, and did not say how much. Those two then hold an earlier answer, or none. */
  lacksDataFee?: boolean
  /** The price of gas that `maxCost` rests on, as in `Market`. */
  offered: bigint
  /** The most that one transaction may use, and what sets that limit. */
  ceiling: { gas: number; setting: string }
}

/** The result of simulating one call. */
export type Estimate =
  | { status: 'passes'; quote: Quote }
  /** Only this kind of chain can read `data`: EVM's is what the contract returned, and others' what the node said. */
  | { status: 'reverts'; data: Hex; detail: string }
  /** The node gave no verdict, and the call may be sound. */
  | { status: 'refused'; detail: string }
  /** The chain would not take its transaction now, for its size or for the operator's cap on fees. */
  | { status: 'held'; wait: Wait }

export type SendDecision =
  | { status: 'send'; quote: Quote }
  | { status: 'waiting'; wait: Wait; quote?: Quote }
  /** Someone else has delivered it. */
  | { status: 'done' }

/**
 * Decides whether a call may be sent. `ferry run`, `ferry relay` and `ferry explain` all ask the same gate. With no
 * `allowance`, only what the message itself has cost counts against the limits.
 */
export interface SendGate {
  /** What forbids spending this much on the message, if anything does. More gas is never more acceptable. */
  check(record: MessageRecord, quote: Quote, allowance?: Allowance): Promise<Wait | undefined>
  /** What follows from simulating the message's call alone, at `block`. */
  decide(
    record: MessageRecord,
    estimate: Estimate,
    block: BlockRef,
    allowance?: Allowance,
  ): Promise<SendDecision>
  overBudget(record: MessageRecord, overspend: Overspend, offered: bigint): Wait
}
