import type { Hex } from 'viem'
import type { Audit, AuditedTransaction } from './audit.ts'

/** What became of the deliveries that some keys paid for on one chain. A call is described in one line. */
export interface Settlement {
  transactions: number
  delivered: Hex[]
  /** Calls that failed, in a batch or alone, because these keys had already delivered the message. */
  duplicates: string[]
  /** Calls that failed because someone else had. */
  lostToRivals: string[]
  /** Calls that failed though nobody had delivered the message. */
  failed: string[]
  /** Reverted transactions, but for those that a rival's deliveries explain. */
  reverted: Hex[]
  /** Nonces that are still in the pool. */
  unmined: number[]
}

function describe(id: Hex, { carried, nonce, blockNumber, gasUsed, gasLimit }: AuditedTransaction): string {
  const call = `call ${carried.lastIndexOf(id) + 1} of ${carried.length}`
  return `${call} of nonce ${nonce} in block ${blockNumber} (${gasUsed} of ${gasLimit} gas)`
}

/** `processed` is every id that the chain's mailbox has delivered, for anyone. */
export function settle(audits: readonly Audit[], processed: readonly Hex[]): Settlement {
  const transactions = audits.flatMap((audit) => audit.transactions)
  const deliveries = new Map(transactions.flatMap((by) => by.delivered.map((id) => [id, by] as const)))
  const rivals = new Set(processed.filter((id) => !deliveries.has(id)))
  const settlement: Settlement = {
    transactions: transactions.length,
    delivered: [...deliveries.keys()],
    duplicates: [],
    lostToRivals: [],
    failed: [],
    reverted: transactions
      .filter(({ reverted, carried }) => reverted && !carried.some((id) => rivals.has(id)))
      .map(({ hash }) => hash),
    unmined: audits.flatMap((audit) => audit.unmined),
  }
  for (const transaction of transactions) {
    for (const [at, id] of transaction.carried.entries()) {
      const delivery = deliveries.get(id)
      if (delivery === transaction && transaction.carried.indexOf(id) === at) continue
      const call = `${id} as ${describe(id, transaction)}`
      if (delivery && delivery.blockNumber <= transaction.blockNumber)
        settlement.duplicates.push(`${call}, after ${describe(id, delivery)}`)
      else settlement[rivals.has(id) ? 'lostToRivals' : 'failed'].push(call)
    }
  }
  return settlement
}
