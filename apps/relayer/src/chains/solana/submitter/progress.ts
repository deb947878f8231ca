import type { StoredTransaction } from '../../../core/stores.ts'

/** One signed transaction. It is never changed: a message that needs another gets a new one. */
export interface Transaction extends StoredTransaction {
  raw: string
  lastValidBlockHeight: number
  /** In lamports: what it costs if it fails in a block, and if it passes. */
  fee: string
  maxCost: string
  /** Set while a confirmed block holds it. Its message is not `charged` if Redis had lost that record by then. */
  landed?: { slot: number; failed: boolean; charged: boolean }
}

export interface SignatureStatus {
  slot: number
  err: unknown
  level: 'processed' | 'confirmed' | 'finalized'
}

/** What one node said of a signature, when it had reached `nodeSlot`. */
export interface Observation {
  status: SignatureStatus | undefined
  nodeSlot: number
}

export interface FinalBlock {
  slot: number
  height: number
}

export type Step =
  /** It may still reach a block. */
  | 'broadcast'
  | 'wait'
  | 'landed'
  /** Its block was on a fork that has been abandoned. */
  | 'undone'
  | 'final'
  /** It is in no block, and never will be. */
  | 'expired'

/** `final` must have been read before the status, or a transaction that landed in between would count as lost. */
export function nextStep(
  { landed, lastValidBlockHeight }: Pick<Transaction, 'landed' | 'lastValidBlockHeight'>,
  { status, nodeSlot }: Observation,
  final: FinalBlock | undefined,
): Step {
  const confirmed = status?.level === 'processed' ? undefined : status
  if (landed) {
    // A node that lags knows less, and proves nothing by that.
    if (!status) return nodeSlot > landed.slot ? 'undone' : 'wait'
    if (!confirmed) return 'wait'
    if (confirmed.slot !== landed.slot) return 'undone'
    return confirmed.level === 'finalized' ? 'final' : 'wait'
  }
  if (confirmed) return 'landed'
  if (!final || final.height <= lastValidBlockHeight) return 'broadcast'
  return !status && nodeSlot >= final.slot ? 'expired' : 'wait'
}
