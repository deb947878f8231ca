import type { Block, Commitment, LandedTransaction, Ledger } from '../ledger/ledger.ts'
import type { Transaction } from '../ledger/transaction.ts'
import { type Config, commitmentOf, optional, unsigned } from './params.ts'
import { JsonRpcError } from './server.ts'

export const API_VERSION = '4.0.0'
const HEALTHY_SLOT_DISTANCE = 128

/** What one node knows of the ledger during one request. */
export interface View {
  ledger: Ledger
  /** The newest block that it has. */
  tip: Block
  /** It has no transaction or block from before this slot. */
  firstSlot: number
  keepsHistory: boolean
  servesProgramAccounts: boolean
  isLegacyOnly: boolean
  /** Passes a transaction on to the leader. */
  forward(transaction: Transaction): void
}

/** The block that a request's `commitment` and `minContextSlot` select. */
export function blockFor({ ledger, tip }: View, { commitment, minContextSlot }: Config): Block {
  const block = ledger.block(commitmentOf(commitment), tip)
  if (block.slot < (optional(minContextSlot, unsigned) ?? 0)) {
    throw new JsonRpcError(-32016, 'Minimum context slot has not been reached', { contextSlot: block.slot })
  }
  return block
}

export function requireHealth({ ledger, tip }: View): void {
  const numSlotsBehind = ledger.head.slot - tip.slot
  if (numSlotsBehind > HEALTHY_SLOT_DISTANCE)
    throw new JsonRpcError(-32005, `Node is behind by ${numSlotsBehind} slots`, { numSlotsBehind })
}

export function withContext({ slot }: Block, value: unknown): object {
  return { context: { apiVersion: API_VERSION, slot }, value }
}

export function statusOf({ tip }: View, { block }: LandedTransaction): Commitment {
  if (block.height <= tip.heights.finalized) return 'finalized'
  return block.height <= tip.heights.confirmed ? 'confirmed' : 'processed'
}

export function knows(view: View, { block }: LandedTransaction, upTo: Block): boolean {
  return block.slot >= view.firstSlot && block.slot <= upTo.slot
}
