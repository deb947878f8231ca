import type { Hex } from '@ferry/codec'
import type { BlockRef } from './block.ts'
import type { MessageRecord, Wait } from './record.ts'

/** What a call would need if it were sent now. */
export interface Quote {
  /** In the chain's own unit of work. */
  gas: number
  /** What it is expected to cost, in the chain's smallest unit, with any data fee or rent. */
  cost?: bigint
  /** The most that one transaction may use, and what sets that limit. */
  ceiling: { gas: number; setting: string }
}

/** The result of simulating one call. With `refused`, the node gave no verdict and the call may be sound. */
export type Estimate =
  | { status: 'passes'; quote: Quote }
  | { status: 'reverts'; data: Hex; detail: string }
  | { status: 'refused'; detail: string }

export type SendDecision =
  | { status: 'send'; quote: Quote }
  | { status: 'waiting'; wait: Wait; quote?: Quote }
  /** Someone else has delivered it. */
  | { status: 'done' }

/** Decides whether a call may be sent. `ferry run`, `ferry relay` and `ferry explain` all ask the same gate. */
export interface SendGate {
  /** What forbids spending this much on the message, if anything does. More gas is never more acceptable. */
  check(record: MessageRecord, quote: Quote): Promise<Wait | undefined>
  /** What follows from simulating the message's call alone, at `block`. */
  decide(record: MessageRecord, estimate: Estimate, block: BlockRef): Promise<SendDecision>
}
