import type { Hex } from '@ferry/codec'
import type { Fact } from '../../core/indexing/indexed-event.ts'
import type { MessageRecord } from '../../core/record.ts'
import { bigSum } from '../../support/numbers.ts'

// A fact's name holds what makes it unique, so a log that is read twice counts once.
export const LEAF_FACT = 'leaf:'
export const PAYMENT_FACT = 'payment:'
/** Anyone may pay any number of times, so a message keeps only this many payments for each destination. */
export const MAX_PAYMENTS = 128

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

/** What tells a payment in a log from every other. `copy` counts the equal payments before it in its transaction. */
export const loggedPaymentKey = (
  transaction: Hex,
  { destination, gas, wei }: PaymentFact,
  copy: number,
): string => `${transaction}:${destination}-${gas}-${wei}:${copy}`

/** Stored data also names a logged payment `payment:TRANSACTION:LOG_INDEX`, and it must not count under both names. */
function isStoredByLogIndex(name: string, payments: readonly [string, PaymentFact][]): boolean {
  const [, start, logged, copy] = /^(.+:)(\d+-\d+-\d+):(\d+)$/.exec(name) ?? []
  const equal = payments.filter(
    ([other, { destination, gas, wei }]) =>
      other.replace(/\d+$/, '') === start && `${destination}-${gas}-${wei}` === logged,
  )
  return equal.length > Number(copy)
}

const isEmpty = ({ gas, wei }: PaymentFact): boolean => gas === '0' && wei === '0'

/** Gas comes first, as a payment in a fee token has no wei. */
const isLess = (a: PaymentFact, b: PaymentFact): boolean =>
  a.gas === b.gas ? BigInt(a.wei) < BigInt(b.wei) : BigInt(a.gas) < BigInt(b.gas)

/** Payments of nothing fold into one, and of the rest only the largest are kept. Reading one again changes nothing. */
function admitPayment({ name, value }: Fact, stored: ReadonlyMap<string, unknown>): string[] | undefined {
  if (stored.has(name)) return []
  const payment = value as PaymentFact
  const others = ([...stored] as [string, PaymentFact][]).filter(
    ([other, fact]) => other.startsWith(PAYMENT_FACT) && fact.destination === payment.destination,
  )
  if (isStoredByLogIndex(name, others)) return undefined
  if (isEmpty(payment) && others.some(([, other]) => isEmpty(other))) return undefined
  if (others.length < MAX_PAYMENTS) return []
  const [leastName, least] = others.reduce((low, other) => (isLess(other[1], low[1]) ? other : low))
  return isLess(least, payment) ? [leastName] : undefined
}

/** `key` is unique among the origin's payments. */
export const paymentFact = (id: Hex, key: string, value: PaymentFact): Fact => ({
  id,
  name: PAYMENT_FACT + key,
  value,
  admit: admitPayment,
})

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
