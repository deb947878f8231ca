import type { Hex } from '@ferry/codec'
import type { BlockRef } from './block.ts'
import type { MessageRecord, Wait } from './record.ts'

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
