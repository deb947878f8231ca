import type { Hex } from '@ferry/codec'
import { type Fact, keepFirst, MAX_FACTS } from '../../core/indexing/indexed-event.ts'
import type { Envelope, MessageRecord } from '../../core/record.ts'
import { bigSum } from '../../support/numbers.ts'

// A fact's name holds what makes it unique, so a log that is read twice counts once.
export const LEAF_FACT = 'leaf:'
export const PAYMENT_FACT = 'payment:'
/** Anyone may pay any number of times, so a message keeps only this many payments. */
export const MAX_PAYMENTS = MAX_FACTS
/** Anyone may insert the newest message in the tree again, so a message keeps only this many leaves. */
export const MAX_LEAVES = 8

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

/** The lowest leaves are kept. A reorg takes the highest first, so it never needs one that was left out. */
function admitLeaf({ name }: Fact, stored: ReadonlyMap<string, unknown>): string[] | undefined {
  if (stored.has(name)) return []
  const indexOf = (leaf: string): number => Number(leaf.slice(LEAF_FACT.length))
  const leaves = [...stored.keys(), name].filter((other) => other.startsWith(LEAF_FACT))
  leaves.sort((a, b) => indexOf(a) - indexOf(b))
  return keepFirst(leaves, MAX_LEAVES, name)
}

export const leafFact = (id: Hex, value: LeafFact): Fact => ({
  id,
  name: LEAF_FACT + value.index,
  value,
  admit: admitLeaf,
})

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
      `${destination}-${gas}-${wei}` === logged && other.replace(/\d+$/, '') === start,
  )
  return equal.length > Number(copy)
}

const isEmpty = ({ gas, wei }: PaymentFact): boolean => gas === '0' && wei === '0'

/** For decimal text with no leading zeros. */
const highestFirst = (a: string, b: string): number => b.length - a.length || Number(b > a) - Number(b < a)

/**
 * Payments of nothing fold into one. Of the rest the largest are kept, by gas first, as one in a fee token has no wei.
 * Those for another destination count for nothing, and go before any other. Reading one again changes nothing.
 */
function admitPayment(
  { name, value }: Fact,
  stored: ReadonlyMap<string, unknown>,
  message?: Envelope,
): string[] | undefined {
  if (stored.has(name)) return []
  const payment = value as PaymentFact
  const payments = ([...stored] as [string, PaymentFact][]).filter(([other]) =>
    other.startsWith(PAYMENT_FACT),
  )
  const alike = payments.filter(([, { destination }]) => destination === payment.destination)
  if (isStoredByLogIndex(name, alike)) return undefined
  if (isEmpty(payment) && alike.some(([, other]) => isEmpty(other))) return undefined
  if (payments.length < MAX_PAYMENTS) return []
  const counts = ({ destination }: PaymentFact): number => Number(destination === message?.destinationDomain)
  const ranked = [...payments, [name, payment] as const]
    .sort(([, a], [, b]) => counts(b) - counts(a) || highestFirst(a.gas, b.gas) || highestFirst(a.wei, b.wei))
    .map(([other]) => other)
  return keepFirst(ranked, MAX_PAYMENTS, name)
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
