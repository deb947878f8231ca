import type { Hex } from 'viem'
import type { Audit } from './audit.ts'

/** What became of the deliveries that some keys paid for on one chain. */
export interface Settlement {
  transactions: number
  delivered: Hex[]
  /** Calls that failed, in a batch or alone, because these keys had already delivered the message. */
  duplicates: Hex[]
  /** Calls that failed because someone else had. */
  lostToRivals: Hex[]
  /** Calls that failed though nobody had delivered the message. */
  failed: Hex[]
  /** Reverted transactions, but for those that a rival's deliveries explain. */
  reverted: Hex[]
  /** Nonces that are still in the pool. */
  unmined: number[]
}

/** `processed` is every id that the chain's mailbox has delivered, for anyone. */
export function settle(audits: readonly Audit[], processed: readonly Hex[]): Settlement {
  const transactions = audits.flatMap((audit) => audit.transactions)
  const delivered = audits.flatMap((audit) => audit.delivered)
  const ours = new Set(delivered)
  const rivals = new Set(processed.filter((id) => !ours.has(id)))
  const wasted = transactions.flatMap(({ carried, delivered: passed }) =>
    carried.filter((id, at) => !passed.includes(id) || carried.indexOf(id) < at),
  )
  return {
    transactions: transactions.length,
    delivered,
    duplicates: wasted.filter((id) => ours.has(id)),
    lostToRivals: wasted.filter((id) => rivals.has(id)),
    failed: wasted.filter((id) => !ours.has(id) && !rivals.has(id)),
    reverted: transactions
      .filter(({ reverted, carried }) => reverted && !carried.some((id) => rivals.has(id)))
      .map(({ hash }) => hash),
    unmined: audits.flatMap((audit) => audit.unmined),
  }
}
