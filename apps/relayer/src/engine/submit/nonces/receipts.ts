import type { Hex } from '@ferry/codec'
import { withDeadline, within } from '@ferry/io/timing'
import type { Head } from '../../../core/block.ts'
import { isRpcError } from '../../../core/rpc-error.ts'
import { allHashes, newestHash, type Transaction } from '../../../core/sending/transaction.ts'
import type { Inclusion } from '../../../core/sending/tx-adapter.ts'
import { groupBy } from '../../../support/collections.ts'
import { bigSum } from '../../../support/numbers.ts'
import { settleAll } from '../../../support/settle-all.ts'
import { reservedBy } from '../ledger.ts'
import { unprovedInclusion } from '../settlement.ts'
import { PATIENCE_MS } from '../tasks.ts'
import type { NonceLaneParts } from './nonces.ts'
import { hasWaited, type Mark } from './patience.ts'

/** A node may know that a nonce is used a little before it has the receipt. After this long, the blocks are asked. */
const RECEIPT_PATIENCE_MS = 3_000
/** How long a receipt or a balance is waited for: where the other can stand in for it, and where nothing can. */
const LATE_BLOCKS = { measured: 15, unproved: 120 }
const BALANCE_PATIENCE_MS = 5_000
/** A fall in the balance of more than this many times the maximum cost is somebody's transfer, and no fee. */
const LARGEST_FEE_FACTOR = 1_000n

/** `error` is set when a version that has no receipt could not be asked about. */
export interface ReceiptSearch {
  inclusion?: Inclusion
  error?: unknown
}

/** At most one version of a nonce is mined, so the first receipt settles it, whatever becomes of the other reads. */
export function findReceipt(
  ordering: Pick<NonceLaneParts['ordering'], 'receipt'>,
  transaction: Transaction,
): Promise<ReceiptSearch> {
  const reads = allHashes(transaction).map(
    async (hash) => (await ordering.receipt(transaction, hash)) ?? Promise.reject(undefined),
  )
  return Promise.any(reads).then(
    (inclusion) => ({ inclusion }),
    ({ errors }: AggregateError) => ({ error: errors.find((error) => error !== undefined) }),
  )
}

/** What is known so far of a transaction whose nonce is used. */
interface Inquiry {
  since: Mark
  /** A slow answer outlasts the pass that asked for it. */
  asking?: Promise<void>
  search?: ReceiptSearch
  /** The transaction that the blocks show to have the nonce, and when they were last asked. */
  user?: { hash: Hex; block: number }
  locatedAt?: number
}

interface Found {
  transaction: Transaction
  inclusion: Inclusion
  /** It has no receipt, and is booked only if the balance shows its cost. */
  needsBalance?: boolean
}

/** Finds out what became of the transactions whose nonces are used, and checks their cost against the key's balance. */
export class Receipts {
  readonly #parts: NonceLaneParts
  readonly #inquiries = new WeakMap<Transaction, Inquiry>()
  /** The balance after the last block that held one of the key's transactions. */
  #checked: { block: number; balance: bigint } | undefined

  constructor(parts: NonceLaneParts) {
    this.#parts = parts
  }

  async settle(head: Head): Promise<void> {
    const { lane } = this.#parts
    const used = lane.unmined.filter(({ nonce }) => nonce < (lane.minedNonce ?? 0))
    if (used.length === 0) return
    await within(Promise.all(used.map((transaction) => this.#ask(transaction))), PATIENCE_MS)
    const failure = used.map((transaction) => this.#inquiryOf(transaction).search?.error).find(Boolean)

    const searches = used.map((transaction) => this.#find(transaction, head))
    const found = (await Promise.allSettled(searches)).flatMap(
      (one) => (one.status === 'fulfilled' && one.value) || [],
    )
    for (const [block, inBlock] of groupBy(found, ({ inclusion }) => inclusion.block))
      await this.#book(inBlock, block, head, found.length < used.length)
    await Promise.all(searches)
    if (failure) throw failure
  }

  #inquiryOf(transaction: Transaction): Inquiry {
    const inquiry = this.#inquiries.get(transaction) ?? { since: this.#parts.instant() }
    this.#inquiries.set(transaction, inquiry)
    return inquiry
  }

  #ask(transaction: Transaction): Promise<void> | undefined {
    const inquiry = this.#inquiryOf(transaction)
    if (inquiry.search?.inclusion) return undefined
    inquiry.asking ??= findReceipt(this.#parts.ordering, transaction).then((search) => {
      Object.assign(inquiry, { search, asking: undefined })
    })
    return inquiry.asking
  }

  /** A missing receipt proves nothing, so a nonce counts as lost only when a block shows who else has it. */
  async #find(transaction: Transaction, head: Head): Promise<Found | undefined> {
    const { ordering, settlement, instant } = this.#parts
    const inquiry = this.#inquiryOf(transaction)
    const { since, search, locatedAt = since.at } = inquiry
    if (search?.inclusion) return { transaction, inclusion: search.inclusion }

    if (!inquiry.user && instant().at - locatedAt >= RECEIPT_PATIENCE_MS) {
      inquiry.locatedAt = instant().at
      inquiry.user = await within(this.#userOf(transaction, head), BALANCE_PATIENCE_MS).catch(() => undefined)
    }
    const { user } = inquiry
    if (user && !allHashes(transaction).includes(user.hash))
      return void (await settlement.dropped(transaction, 'Another transaction took this nonce.'))

    const isLast = hasWaited(since, LATE_BLOCKS.unproved, instant())
    if (!isLast && !(user && hasWaited(since, LATE_BLOCKS.measured, instant()))) return undefined
    const inclusion = unprovedInclusion(transaction, user?.block ?? head.number, user?.hash)
    const blockHash = user && (await ordering.hashAt(user.block))
    return { transaction, inclusion: { ...inclusion, blockHash }, needsBalance: !isLast }
  }

  /** Searches back from the head for the block in which the key's nonce passed this one. */
  async #userOf({ signer, nonce }: Transaction, head: Head): Promise<Inquiry['user']> {
    const { ordering } = this.#parts
    const isUsedAt = async (block: number): Promise<boolean> =>
      block >= 0 && (await ordering.nonceAt(signer, block)) > nonce
    let [free, used] = [head.number - 1, head.number]
    for (let step = 2; await isUsedAt(free); step *= 2) [free, used] = [Math.max(-1, free - step), free]
    while (used - free > 1) {
      const middle = Math.floor((free + used) / 2)
      if (await isUsedAt(middle)) used = middle
      else free = middle
    }
    const hash = await ordering.findByNonce(signer, nonce, used)
    return hash && { hash, block: used }
  }

  /** With `lacksReceipts`, another of the key's transactions may be in this block too. */
  async #book(found: readonly Found[], block: number, head: Head, lacksReceipts: boolean): Promise<void> {
    const { lane, ordering, planner, settlement, instant } = this.#parts
    const claimed = bigSum(found.map(({ inclusion }) => inclusion.cost))
    let mayShowLater = lacksReceipts
    const check = (): Promise<bigint | undefined> =>
      withDeadline(this.#takenIn(block, found, claimed), BALANCE_PATIENCE_MS, 'no balance came').catch(
        (error: unknown) => {
          mayShowLater = !isRpcError(error, 'pruned', 'other', 'range')
          return undefined
        },
      )
    const taken = found.every(({ inclusion }) => inclusion.blockHash) ? await check() : undefined
    const isNew = ({ transaction }: Found): boolean =>
      !hasWaited(this.#inquiryOf(transaction).since, LATE_BLOCKS.measured, instant())
    // The reservations stand meanwhile, so waiting risks nothing.
    if (taken === undefined && mayShowLater && found.every(isNew)) return

    let rest = { claimed, taken: taken ?? 0n }
    const bookings = found.map(async ({ transaction, inclusion, needsBalance }, at) => {
      const share =
        rest.claimed > 0n
          ? (rest.taken * inclusion.cost) / rest.claimed
          : rest.taken / BigInt(found.length - at)
      rest = { claimed: rest.claimed - inclusion.cost, taken: rest.taken - share }
      if (needsBalance && taken === undefined) return
      // If the write is refused, a reorg may come before the next try, so the receipt is read again.
      this.#inquiryOf(transaction).search = undefined
      // Its messages may be ready again at once, and must then meet the new limits.
      if (inclusion.hash === newestHash(transaction))
        planner.noteMined(ordering.planOf(transaction), transaction.trial)
      await settlement.mined(transaction, { ...inclusion, taken: taken === undefined ? undefined : share })
    })
    await settleAll(bookings)
    if (this.#checked?.block === head.number) lane.noteBalance(this.#checked.balance)
  }

  /**
   * How far these transactions lowered the key's balance; `undefined` if anything else in their block moved it.
   * Funds that arrive in the same block can hide as much of a fee that no receipt shows.
   */
  async #takenIn(block: number, found: readonly Found[], claimed: bigint): Promise<bigint | undefined> {
    const { lane, ordering } = this.#parts
    const { signer } = lane
    const last = this.#checked
    const balance = await ordering.balanceAt(signer, block)
    this.#checked = { block, balance }
    if (last && last.block < block && last.balance - balance === claimed) return claimed

    const [before, nonceBefore, nonceAfter] = await Promise.all([
      ordering.balanceAt(signer, block - 1),
      ordering.nonceAt(signer, block - 1),
      ordering.nonceAt(signer, block),
    ])
    const taken = before - balance
    const most = LARGEST_FEE_FACTOR * reservedBy(found.map(({ transaction }) => transaction))
    const isFee = taken === claimed || (taken > 0n && taken <= most)
    return nonceAfter - nonceBefore === found.length && isFee ? taken : undefined
  }
}
