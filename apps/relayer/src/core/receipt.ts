import type { Completion } from './record.ts'

/** A delivery that the destination logs under an id of its own, which `Protocol.receiptId` gives. Never stored. */
export const RECEIPT_FACT = 'receipt'

export interface Receipt extends Completion {
  protocol: string
  /** Unset for a chain that is not in the config. */
  originDomain: number | undefined
}
