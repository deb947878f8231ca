import type { MessageRecord } from '../../core/record.ts'
import { groupBy } from '../../support/collections.ts'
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
  /** In the origin's native token. */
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

const termsOf = ({ destination, gas, wei }: PaymentFact): string => `${destination}-${gas}-${wei}`

/** `copy` counts the equal payments before it in its transaction. */
export const paymentName = (transaction: string, payment: PaymentFact, copy: number): string =>
  `${PAYMENT_FACT}${transaction}:${termsOf(payment)}:${copy}`

/**
 * Stored data also has payments named `payment:TRANSACTION:LOG_INDEX`. One that is read again then has two
 * names, so of a transaction's equal payments only those under one kind of name count.
 */
function distinctPayments({ facts }: WithFacts): PaymentFact[] {
  const named = Object.entries(facts).flatMap(([name, value]) =>
    name.startsWith(PAYMENT_FACT) ? [{ parts: name.split(':'), payment: value as PaymentFact }] : [],
  )
  const equal = groupBy(named, ({ parts, payment }) => `${parts[1]}:${termsOf(payment)}`)
  return [...equal.values()].flatMap((group) => {
    const byLogIndex = group.filter(({ parts }) => parts.length === 3).length
    return group.slice(0, Math.max(byLogIndex, group.length - byLogIndex)).map(({ payment }) => payment)
  })
}

/** Anyone may pay for any id and destination; only payments for the real destination count. */
export function paymentsOf(record: WithFacts): Payments {
  const payments = distinctPayments(record).filter(
    ({ destination }) => destination === record.message.destinationDomain,
  )
  return {
    count: payments.length,
    gas: bigSum(payments.map(({ gas }) => BigInt(gas))),
    wei: bigSum(payments.map(({ wei }) => BigInt(wei))),
  }
}
