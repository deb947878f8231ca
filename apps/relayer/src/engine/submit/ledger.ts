// The spend ledger. A stored transaction that is not mined is a reservation of its maximum cost: signing makes it,
// and only a booking, or proof that it can never be mined, ends it.
import type { Hex } from '@ferry/codec'
import { LRUCache } from 'lru-cache'
import pLimit from 'p-limit'
import type { Change, MessageRecord, Slot } from '../../core/record.ts'
import { type CostEntry, DAY_MS, HOUR_MS } from '../../core/sending/costs.ts'
import {
  type Allowance,
  allowanceAfter,
  type Overspend,
  overspendOf,
} from '../../core/sending/spend-limit.ts'
import {
  allHashes,
  type Booking,
  type CarriedMessage,
  newestHash,
  slotKey,
  type Transaction,
  type Trial,
  withVersion,
} from '../../core/sending/transaction.ts'
import type { Inclusion, Plan } from '../../core/sending/tx-adapter.ts'
import type { Surcharge, TransactionWrite } from '../../core/stores.ts'
import { bigMax, bigMin, bigSum, sum } from '../../support/numbers.ts'
import type { SubmitPorts } from './ports.ts'

/** The highest surcharge seen holds for this long, and a check of the balance vouches for as long. */
const SURCHARGE_MS = HOUR_MS
/** Until the balance has shown what the chain really takes, a second transaction must leave room for this many times as much. */
const UNCHECKED_FACTOR = 10n
/** The digits of an id that fit a safe integer, with its `0x`. */
const SLOT_DIGITS = 14

/** One version of a transaction, before it is signed. */
export interface Version {
  signer: Hex
  /** Unset on a chain with no nonces. */
  nonce?: number
  replaces?: Transaction
  plan: Plan
  /** None for a no-op. */
  carried: readonly CarriedMessage[]
  /** The ready messages that it takes on, each with the gas that it would need alone. */
  takes?: readonly { record: MessageRecord; estimate: number }[]
  trial?: Trial
}

/** With no `obstacle`, what a version that was not stored rests on has changed, and a later pass tries again. */
export interface Issued {
  stored: Transaction[]
  /** What stopped the first version that was not stored. */
  obstacle?: Overspend | 'missing-key'
}

/** What the limits allow a transaction that carries these messages, once `ahead` is reserved too. */
export type Allowances = (records: readonly MessageRecord[], ahead?: bigint) => Allowance

/** A slot's transaction before and after a write, and what that does to its messages. */
interface Replacement {
  old?: Transaction
  next?: Transaction
  changes: Change[]
}

/** What a process knows beyond Redis, from one term of the lease to the next. */
export class LedgerMemory {
  /** What was stored when the lease was lost. A lease that was handed over leaves none: its next holder has them. */
  transactions: readonly Transaction[] = []
  /** What each booking has added to the day's count, which an older Redis must not make it add again. */
  readonly counted = new LRUCache<string, { cost: bigint }>({ maxSize: 50_000, sizeCalculation: () => 1 })
}

const bookingKey = (transaction: Transaction, { block, blockHash }: Booking): string =>
  `${slotKey(transaction)} ${block} ${blockHash}`

export const isCarriedBy = ({ progress: { slot } }: MessageRecord, { signer, nonce }: Slot): boolean =>
  slot?.signer === signer && slot.nonce === nonce

export const reservedBy = (transactions: readonly Transaction[]): bigint =>
  bigSum(transactions.map(({ maxCost }) => BigInt(maxCost)))

/** One destination's transactions and what they may cost, in memory and in the store. Memory changes only after the store has. */
export class Ledger {
  surcharge: Surcharge | undefined
  /**
   * For each key whose transactions expire: the last balance that was read with nothing out, less the costs proved
   * since. The last holder's figure may lack a booking, which can only make an expiry look doubtful.
   */
  readonly expectedBalances = new Map<Hex, bigint>()
  readonly #ports: SubmitPorts
  readonly #memory: LedgerMemory
  readonly #transactions = new Map<string, Transaction>()
  /** By signer, until the next write. */
  readonly #sorted = new Map<Hex, readonly Transaction[]>()
  /** One version is signed at a time, so that two cannot both count on the same room in the budget. */
  readonly #signing = pLimit(1)
  readonly #writing = pLimit(1)

  constructor(ports: SubmitPorts, memory: LedgerMemory) {
    this.#ports = ports
    this.#memory = memory
  }

  async load(): Promise<void> {
    const { chain, clock, transactions: store } = this.#ports
    const [status, stored] = await Promise.all([
      store.lastStatus(),
      store.load(),
      store.spentToday(clock.now()),
    ])
    this.surcharge = status?.surcharge
    for (const [signer, amount] of Object.entries(status?.expectedBalances ?? {}))
      this.expectedBalances.set(signer as Hex, BigInt(amount))
    for (const transaction of stored)
      this.#transactions.set(slotKey(transaction), chain.tx.upgrade?.(transaction) ?? transaction)
    if (store.lostWrites) await this.#restore(this.#memory.transactions)
  }

  get all(): Transaction[] {
    return [...this.#transactions.values()]
  }

  get unmined(): Transaction[] {
    return this.all.filter(({ mined }) => !mined)
  }

  /** One key's, in the order of their nonces. */
  of(signer: Hex): readonly Transaction[] {
    const sorted =
      this.#sorted.get(signer) ??
      this.all.filter((one) => one.signer === signer).sort((a, b) => a.nonce - b.nonce)
    this.#sorted.set(signer, sorted)
    return sorted
  }

  at(slot: Slot): Transaction | undefined {
    return this.#transactions.get(slotKey(slot))
  }

  /** The stored records of its messages, whichever transaction they are in now. */
  recordsOf({ messages }: Transaction): Promise<MessageRecord[]> {
    return this.#ports.messages.getMany(messages.map(({ id }) => id))
  }

  /** With what the chain has been seen to take beyond its receipts. */
  maxCostOf({ maxCost, gas }: Pick<Plan, 'maxCost' | 'gas'>): bigint {
    return maxCost + this.#surchargeOn(gas)
  }

  /** As of now, leaving out the reservation of a transaction that is to be replaced. */
  async allowances(replaced?: Transaction): Promise<Allowances> {
    const { limits, clock, transactions } = this.#ports
    if (limits.perDay === undefined && limits.perMessage === undefined) return () => limits
    // A booking moves a cost from the reservations to the count, so none may come between these two reads.
    const [spent, unmined] = await this.#writing(async () => {
      const today = limits.perDay === undefined ? 0n : await transactions.spentToday(clock.now())
      return [today, this.unmined.filter((transaction) => transaction !== replaced)] as const
    })
    const perDay = spent + reservedBy(unmined)
    const reserved = new Map<Hex, bigint>()
    for (const { messages, maxCost } of unmined)
      for (const { id } of messages) reserved.set(id, (reserved.get(id) ?? 0n) + BigInt(maxCost))
    const committedTo = ({ message, progress }: MessageRecord): bigint =>
      BigInt(progress.spent.wei) + (reserved.get(message.id) ?? 0n)
    return (records, ahead = 0n) =>
      allowanceAfter(limits, { perDay: perDay + ahead, perMessage: bigMax(0n, ...records.map(committedTo)) })
  }

  /** Whether what is out could pass the daily limit if the chain took more than it says, which is not known yet. */
  awaitsCheck({ perDay }: Allowance, unstored = 0n): boolean {
    if (perDay === undefined || this.#surchargeInForce) return false
    const reserved = unstored + reservedBy(this.unmined.filter(({ released }) => !released))
    return reserved > 0n && reserved * UNCHECKED_FACTOR > perDay
  }

  /**
   * Signs the first of these versions, as far as the limits allow their maximum costs, and reserves those by storing
   * them in one write. A replacement comes alone. Nothing else signs.
   */
  issue(versions: readonly Version[]): Promise<Issued> {
    return this.#signing(async (): Promise<Issued> => {
      const { costs, overspend } = await this.#admit(versions)
      const signed = await Promise.all(
        costs.map((maxCost, at) => this.#sign(versions[at] as Version, maxCost)),
      )
      const unsigned = signed.indexOf(undefined)
      const writes = signed.slice(0, unsigned < 0 ? undefined : unsigned) as Replacement[]
      if (writes.length === 0 || (await this.#write(writes)))
        return {
          stored: writes.map(({ next }) => next as Transaction),
          obstacle: unsigned < 0 ? overspend : 'missing-key',
        }
      // A message that keeps changing must not hold up those that are ahead of it.
      const stored: Transaction[] = []
      for (const write of writes.slice(0, -1)) {
        if (!(await this.#write([write]))) break
        stored.push(write.next as Transaction)
      }
      return { stored }
    })
  }

  /** The reservations of the first versions that fit the limits, and what the next one would pass. */
  async #admit(versions: readonly Version[]): Promise<{ costs: bigint[]; overspend?: Overspend }> {
    const replaces = versions[0]?.replaces
    const isLimited = this.#ports.limits.perMessage !== undefined
    const had = replaces && isLimited ? await this.recordsOf(replaces) : []
    const allowances = await this.allowances(replaces)
    const costs: bigint[] = []
    for (const { plan, carried, takes = [] } of versions) {
      const kept = had.filter(({ message }) => carried.some(({ id }) => id === message.id))
      const ahead = bigSum(costs)
      const allowance = allowances([...kept, ...takes.map(({ record }) => record)], ahead)
      // An earlier version may still be the one that is mined.
      const maxCost = bigMax(this.maxCostOf(plan), replaces && BigInt(replaces.maxCost))
      const overspend = overspendOf(allowance, maxCost)
      if (overspend && !(takes.length === 0 && `${maxCost}` === replaces?.maxCost))
        return { costs, overspend }
      if (!replaces && takes.length > 0 && this.awaitsCheck(allowance, ahead)) break
      costs.push(maxCost)
    }
    return { costs }
  }

  async #sign(
    { signer, nonce, replaces, plan, carried, takes = [], trial }: Version,
    maxCost: bigint,
  ): Promise<Replacement | undefined> {
    const { chain, transitions } = this.#ports
    const version = await chain.tx.sign(plan, signer, nonce)
    if (!version) return undefined
    const slot = { signer, nonce: nonce ?? Number(version.hash.slice(0, SLOT_DIGITS)) }
    const next: Transaction = {
      ...slot,
      ...version.signed,
      ...withVersion(replaces, version.hash, carried),
      maxCost: `${maxCost}`,
      trial,
      released: replaces?.released,
      signedAtBlock: version.block,
    }
    const changes = takes.map(({ record, estimate }) => transitions.submitted(record, slot, estimate))
    return { old: replaces, next, changes }
  }

  /**
   * What to book for a transaction in a block. The fall in the key's balance is proof, and so is a whole receipt on a
   * chain that takes nothing beyond it. What the balance shows beyond a receipt raises later reservations.
   */
  bill(
    { maxCost, messages }: Transaction,
    { cost, proved, taken, gasUsed }: Inclusion,
  ): { cost: bigint; estimated?: true } {
    const known = taken === undefined ? cost : proved ? bigMax(taken, cost) : taken
    const beyond = bigMax(0n, known - bigMin(cost, BigInt(maxCost)))
    // A cost that is not proved comes from the reservation, which has the surcharge in it.
    const assumed = taken === undefined && proved ? this.#surchargeOn(gasUsed) : 0n
    // A receipt that understates its gas would make the surcharge on each unit too steep for anything to be sent.
    const gas = Math.max(1, gasUsed, sum(messages.map((message) => message.gas)))
    if (taken !== undefined || beyond > 0n) this.#noteSurcharge(beyond, gas)
    const isProved = taken !== undefined || (proved && assumed === 0n)
    return isProved ? { cost: known } : { cost: known + assumed, estimated: true }
  }

  // These three return false when the transaction or one of the messages has changed meanwhile. Nothing is written
  // then, and the next pass tries again.

  update(old: Transaction, next: Transaction, changes: Change[]): Promise<boolean> {
    return this.#write([{ old, next, changes }])
  }

  remove(transaction: Transaction, changes: Change[]): Promise<boolean> {
    return this.#write([{ old: transaction, changes }])
  }

  /** Books `entries` with `next.mined`, or takes back `old.mined` with them. */
  async book(old: Transaction, next: Transaction, changes: Change[], entries: CostEntry[]): Promise<boolean> {
    const booking = (next.mined ?? old.mined) as Booking
    const { counted } = this.#memory
    const key = bookingKey(old, booking)
    const cost = bigSum(entries.map(({ totals }) => totals.spent))
    const already = next.mined ? (counted.get(key)?.cost ?? 0n) : 0n
    const uncounted = next.mined ? bigMax(0n, cost - already) : cost
    const costs = { at: booking.at, entries, counted: uncounted }
    if (!(await this.#write([{ old, next, changes }], costs))) return false
    if (next.mined) counted.set(key, { cost: already + uncounted }, { ttl: DAY_MS })
    else counted.delete(key)
    return true
  }

  /**
   * A holder that wakes from a freeze must not revive what was since sent otherwise, so it asks before it resends.
   * A first broadcast does not ask: it is a duplicate only if Redis lost the transaction during the freeze.
   */
  async proveLease(): Promise<void> {
    await this.#ports.transactions.commit({})
  }

  #write(writes: readonly Replacement[], costs?: TransactionWrite['costs']): Promise<boolean> {
    return this.#writing(async () => {
      if (writes.some(({ old, next }) => this.at((old ?? next) as Slot) !== old)) return false
      const put = writes.flatMap(({ next }) => next ?? [])
      const remove = writes.flatMap(({ old, next }) => (old && !next ? [old] : []))
      const changes = writes.flatMap((write) => write.changes)
      if (!(await this.#ports.transactions.commit({ put, remove, changes, costs }))) return false
      for (const transaction of put) this.#transactions.set(slotKey(transaction), transaction)
      for (const transaction of remove) this.#transactions.delete(slotKey(transaction))
      this.#sorted.clear()
      return true
    })
  }

  /** Puts back the versions that the store has lost. They are booked anew, since the totals were lost with them. */
  async #restore(remembered: readonly Transaction[]): Promise<void> {
    const isLost = (transaction: Transaction): boolean => {
      const stored = this.at(transaction)
      if (!stored) return true
      const isOlder = allHashes(transaction).includes(newestHash(stored))
      return isOlder && !stored.mined && !allHashes(stored).includes(newestHash(transaction))
    }
    const put = await Promise.all(
      remembered.filter(isLost).map(async (transaction) => {
        // Another replica may have sent its messages meanwhile.
        const wentAnotherWay = (await this.recordsOf(transaction)).some(
          (record) => (record.progress.slot ?? record.progress.delivery) && !isCarriedBy(record, transaction),
        )
        return { ...transaction, mined: undefined, released: transaction.released || wentAnotherWay }
      }),
    )
    await this.#ports.transactions.commit({ put })
    for (const transaction of put) this.#transactions.set(slotKey(transaction), transaction)
  }

  get #surchargeInForce(): Surcharge | undefined {
    const { surcharge } = this
    return surcharge && this.#ports.clock.now() - surcharge.seenAt < SURCHARGE_MS ? surcharge : undefined
  }

  #surchargeOn(gas: number): bigint {
    const surcharge = this.#surchargeInForce
    if (!surcharge) return 0n
    return bigMax(
      BigInt(surcharge.most),
      (BigInt(surcharge.cost) * BigInt(Math.ceil(gas))) / BigInt(surcharge.gas),
    )
  }

  #noteSurcharge(cost: bigint, gas: number): void {
    const known = this.#surchargeInForce
    const isSteeper = !known || cost * BigInt(known.gas) >= BigInt(known.cost) * BigInt(gas)
    const most = bigMax(cost, known && BigInt(known.most))
    // Only a surcharge that is as high in both ways starts the hour anew, so that a spike lapses.
    const seenAt = known && !(isSteeper && most === cost) ? known.seenAt : this.#ports.clock.now()
    this.surcharge = { ...(isSteeper ? { cost: `${cost}`, gas } : known), most: `${most}`, seenAt }
  }
}
