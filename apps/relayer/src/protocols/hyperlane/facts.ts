import type { FormerName } from '../../core/indexing/indexed-event.ts'
import type { MessageRecord } from '../../core/record.ts'
import { bigSum } from '../../support/numbers.ts'

// A fact's name holds what makes it unique, so a log that is read twice counts once.
export const LEAF_FACT = 'leaf:'
export const PAYMENT_FACT = 'payment:'

export interface LeafFact {
  index: number
  block: number
}

export interface PaymentFact {
  destination: number
  gas: string
  /** In the origin's native token, and so 0 for a payment in an ERC-20 fee token. */
  wei: string
}

export interface Payments {
  count: number
  gas: bigint
  wei: bigint
}

type WithFacts = Pick<MessageRecord, 'message' | 'facts'>

function factsOf<T>({ facts }: WithFacts, prefix: string): T[] {
  return Object.entries(facts).flatMap(([name, value]) => (name.startsWith(prefix) ? [value as T] : []))
}

/** An id can be inserted twice. Either leaf proves it, and the first is signed first. */
export function leafOf(record: WithFacts): LeafFact | undefined {
  return factsOf<LeafFact>(record, LEAF_FACT).sort((a, b) => a.index - b.index)[0]
}

/** `copy` counts the equal payments before it in its transaction. Stored data also has `payment:TRANSACTION:LOG_INDEX`. */
export function paymentNames(
  transaction: string,
  { destination, gas, wei }: PaymentFact,
  copy: number,
): { name: string; formerName: FormerName } {
  const prefix = `${PAYMENT_FACT}${transaction}:`
  return { name: `${prefix}${destination}-${gas}-${wei}:${copy}`, formerName: { prefix, copy } }
}

/** Anyone may pay for any id and destination; only payments for the real destination count. */
export function paymentsOf(record: WithFacts): Payments {
  const payments = factsOf<PaymentFact>(record, PAYMENT_FACT).filter(
    ({ destination }) => destination === record.message.destinationDomain,
  )
  return {
    count: payments.length,
    gas: bigSum(payments.map(({ gas }) => BigInt(gas))),
    wei: bigSum(payments.map(({ wei }) => BigInt(wei))),
  }
}
