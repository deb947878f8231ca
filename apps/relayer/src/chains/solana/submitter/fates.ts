// What became of a signed transaction. A signature's status is the cheap way to ask, and the transaction itself the
// second: no fate rests on one method, and a node that does not know a signature proves nothing unless it would.
import type { Hex } from '@ferry/codec'
import { z } from 'zod'
import { isRpcError } from '../../../core/rpc-error.ts'
import { newestHash, type Transaction } from '../../../core/sending/transaction.ts'
import type { ExpiryOrdering, Fate, Inclusion } from '../../../core/sending/tx-adapter.ts'
import { bestRateOf } from '../../rpc/published-limits.ts'
import type { SolanaChain } from '../chain.ts'
import { toSignature } from '../ids.ts'
import { MOST_STATUSES } from '../limits.ts'
import { type Commitment, lamportsReply, slotReply } from '../replies.ts'
import type { SolanaConfig } from '../settings.ts'
import { failureText, readFailure } from './failure.ts'

/** A blockhash lasts this many blocks. */
export const BLOCKHASH_BLOCKS = 150
/** A node with no history still has the statuses of its last 300 blocks. The rest is a margin. */
const REMEMBERED_BLOCKS = 280
/** A status that is not final this many slots after its block was is no longer waited for. */
const STALE_SLOTS = 32
/** The cost of a transaction follows from its bytes and the chain's rates, which one real balance vouches for this long. */
const RATES_TRUSTED_MS = 60_000

/** One signed transaction. It is never changed: a message that needs another gets a new one. */
export interface Signed {
  /** In base64, as it is sent. */
  raw: string
  /** The block after this height is the last that may hold it. */
  lastValidBlockHeight: number
  /** In lamports: what it costs if it fails in a block, and if it passes. */
  fee: string
  total: string
}

type Sent = Transaction & Signed

export interface Sighting {
  slot: number
  err: unknown
  level: 'processed' | Commitment
  /** How far it lowered the payer's balance. Only the transaction itself says. */
  taken?: bigint
}

/** What one node said of a signature, when it had reached `nodeSlot`. */
export interface Observation {
  sighting: Sighting | undefined
  nodeSlot: number
  /** Whether the node searched its history too. */
  isDeep?: boolean
}

export interface FinalBlock {
  slot: number
  height: number
}

const statusReply = z
  .object({
    slot: slotReply,
    err: z.unknown(),
    confirmationStatus: z.enum(['processed', 'confirmed', 'finalized']).nullish(),
  })
  .transform(({ slot, err, confirmationStatus }) => ({ slot, err, level: confirmationStatus ?? 'processed' }))

const balances = z.array(lamportsReply).nullish()
const transactionReply = z.object({
  slot: slotReply,
  meta: z.object({ err: z.unknown(), preBalances: balances, postBalances: balances }),
})

const epochReply = z.object({ absoluteSlot: slotReply, blockHeight: slotReply })

/** Rent and a tip are paid only when it passes, so a failure that only a status reports is not taken at its word. */
function inclusionOf(transaction: Sent, { slot, err, taken }: Sighting): Inclusion {
  const success = err == null
  const proved = success || taken !== undefined
  return {
    hash: newestHash(transaction),
    block: slot,
    success,
    gasUsed: transaction.messages[0]?.gas ?? 0,
    cost: BigInt(proved && !success ? transaction.fee : transaction.total),
    proved,
    taken,
    outcome: () => (success ? 'delivered' : 'failed'),
  }
}

/** The fate that a sighting in a confirmed block shows; `undefined` for any other. */
export function fateIn(transaction: Sent, sighting: Sighting | undefined): Fate | undefined {
  if (!sighting || sighting.level === 'processed') return undefined
  const { mined } = transaction
  if (!mined) return { status: 'included', inclusion: inclusionOf(transaction, sighting) }
  if (sighting.slot !== mined.block) return { status: 'undone' }
  if (sighting.level === 'confirmed') return { status: 'unchanged' }
  return {
    status: 'final',
    detail: sighting.err == null ? undefined : failureText(readFailure(sighting.err)),
  }
}

/**
 * The fate of a transaction that no confirmed block is known to hold. `final` must have been read before the status,
 * or one that landed in between would count as lost. `hasHistory` says that the node keeps all blocks since it was signed.
 */
export function fateUnseen(
  { mined, lastValidBlockHeight }: Pick<Sent, 'mined' | 'lastValidBlockHeight'>,
  { sighting, nodeSlot }: Observation,
  final: FinalBlock,
  hasHistory: boolean,
): Fate {
  const isRemembered = final.height - (lastValidBlockHeight - BLOCKHASH_BLOCKS) < REMEMBERED_BLOCKS
  const isAbsent = !sighting && (isRemembered || hasHistory)
  if (mined) {
    // A node that lags knows less, and proves nothing by that.
    if (nodeSlot <= mined.block) return { status: 'unchanged' }
    if (isAbsent) return { status: 'undone' }
    return { status: final.slot > mined.block + STALE_SLOTS ? 'forgotten' : 'unchanged' }
  }
  if (final.height <= lastValidBlockHeight) return { status: 'unseen' }
  if (nodeSlot < final.slot) return { status: 'unchanged' }
  return { status: isAbsent ? 'expired' : 'forgotten' }
}

const SEND_WITHIN_SECONDS = 10

/** A transaction ages while it waits for a rate limit, so no more are signed than can be sent well before they expire. */
export function maxInFlightOf({ rpcUrls, sealevel }: SolanaConfig): number {
  const { urls } = sealevel.transactionSubmitter
  return Math.min(
    MOST_STATUSES,
    Math.ceil(SEND_WITHIN_SECONDS * bestRateOf(urls.length > 0 ? urls : rpcUrls)),
  )
}

export class SolanaFates implements ExpiryOrdering<Signed> {
  readonly kind = 'expiry'
  readonly maxInFlight: number
  readonly #chain: SolanaChain
  #ratesTrustedUntil = 0

  constructor(chain: SolanaChain) {
    this.#chain = chain
    this.maxInFlight = maxInFlightOf(chain.config)
  }

  async fates(
    transactions: readonly Sent[],
    isOverdue: (transaction: Transaction) => boolean,
  ): Promise<Fate[]> {
    const chain = this.#chain
    const awaitsFinality = transactions.some(({ mined }) => mined)
    const finalSlot = awaitsFinality
      ? await chain.slots.finalized.get(STALE_SLOTS * chain.config.blockTimeMs)
      : 0
    const statuses = this.#observe(transactions, false)
    const recent = await statuses.catch(() => undefined)

    const fates = new Map<Sent, Fate | undefined>()
    for (const [at, transaction] of transactions.entries()) {
      const { sighting, nodeSlot = 0 } = recent?.[at] ?? {}
      const { mined } = transaction
      const fate = fateIn(transaction, sighting)
      const isDoubtful = mined
        ? fate?.status !== 'final' &&
          (finalSlot > mined.block + STALE_SLOTS || (!sighting && nodeSlot > mined.block))
        : !fate && isOverdue(transaction)
      if (!isDoubtful) fates.set(transaction, fate ?? { status: 'unchanged' })
    }
    const doubtful = transactions.filter((transaction) => !fates.has(transaction))
    if (doubtful.length > 0) {
      const final = await this.#finalBlock()
      // What may simply be on its way is not worth a search.
      const isOnItsWay = (transaction: Sent): boolean => {
        const observation = recent?.[transactions.indexOf(transaction)]
        return (
          !transaction.mined &&
          !!observation &&
          !observation.sighting &&
          final.height <= transaction.lastValidBlockHeight
        )
      }
      for (const transaction of doubtful.filter(isOnItsWay)) fates.set(transaction, { status: 'unseen' })
      const searched = doubtful.filter((transaction) => !isOnItsWay(transaction))
      for (const [at, fate] of (await this.#search(searched, final)).entries())
        fates.set(searched[at] as Sent, fate)
    }
    const all = transactions.map((transaction) => fates.get(transaction) as Fate)
    if (all.every(({ status }) => status === 'unchanged')) await statuses
    return this.#measured(transactions, all)
  }

  async #search(transactions: readonly Sent[], final: FinalBlock): Promise<Fate[]> {
    const observations = await this.#observe(transactions, true).catch(() => undefined)
    let firstSlot: Promise<number> | undefined
    const searches = transactions.map(async (transaction, at): Promise<Fate> => {
      const observation = observations?.[at]
      const byStatus = fateIn(transaction, observation?.sighting)
      if (byStatus && byStatus.status !== 'unchanged') return byStatus
      const isFinal = transaction.mined && transaction.mined.block <= final.slot
      const bySelf = fateIn(transaction, await this.#sight(transaction, isFinal ? 'finalized' : 'confirmed'))
      if (bySelf) return bySelf
      if (!observation)
        return {
          status:
            final.height <= transaction.lastValidBlockHeight && !transaction.mined ? 'unseen' : 'unchanged',
        }
      const fate = fateUnseen(transaction, observation, final, false)
      if (fate.status !== 'forgotten' || !observation.isDeep) return fate
      firstSlot ??= this.#chain.request('getFirstAvailableBlock', [], slotReply, { subjective: true })
      return fateUnseen(
        transaction,
        observation,
        final,
        (await firstSlot.catch(() => Number.POSITIVE_INFINITY)) <= transaction.signedAtBlock,
      )
    })
    return Promise.all(searches)
  }

  /** Reads the payer's balances where a cost is not proved, and for all while the rates are not vouched for. */
  async #measured(transactions: readonly Sent[], fates: readonly Fate[]): Promise<Fate[]> {
    const measure = async (fate: Fate, at: number): Promise<Fate> => {
      const isTrusted = performance.now() < this.#ratesTrustedUntil
      if (fate.status !== 'included' || (fate.inclusion.proved && isTrusted)) return fate
      const transaction = transactions[at] as Sent
      const seen =
        fate.inclusion.taken === undefined &&
        fateIn(transaction, await this.#sight(transaction, 'confirmed').catch(() => undefined))
      const measured = seen && seen.status === 'included' ? seen : fate
      const { success, taken, cost } = measured.inclusion
      if (success)
        this.#ratesTrustedUntil = (taken ?? cost) === cost ? performance.now() + RATES_TRUSTED_MS : 0
      return measured
    }
    // The first vouches for the others.
    const first = fates.findIndex(({ status }) => status === 'included')
    const sample = first < 0 ? undefined : await measure(fates[first] as Fate, first)
    return Promise.all(fates.map((fate, at) => (sample && at === first ? sample : measure(fate, at))))
  }

  /** `undefined` when the node has no such transaction at that level, or keeps none. */
  async #sight(transaction: Sent, commitment: Commitment): Promise<Sighting | undefined> {
    const params = [
      toSignature(newestHash(transaction)),
      { encoding: 'base64', commitment, maxSupportedTransactionVersion: 0 },
    ]
    const shape = transactionReply.nullable().transform((reply) => reply ?? undefined)
    const found = await this.#chain
      .request('getTransaction', params, shape, { subjective: true })
      .catch((error: unknown) => {
        if (!isRpcError(error, 'pruned', 'other')) throw error
      })
    if (!found) return undefined
    const { err, preBalances, postBalances } = found.meta
    const [before, after] = [preBalances?.[0], postBalances?.[0]]
    // A balance is a JSON number, which is exact only up to nine million coins.
    const isExact =
      before !== undefined && after !== undefined && before > after && before <= Number.MAX_SAFE_INTEGER
    return { slot: found.slot, err, level: commitment, taken: isExact ? before - after : undefined }
  }

  /** A node has only the last two minutes at hand. `deep` has it search its history too, if it keeps one. */
  async #observe(transactions: readonly Sent[], deep: boolean): Promise<Observation[]> {
    const ask = async (signatures: Hex[], searchTransactionHistory: boolean): Promise<Observation[]> => {
      const params = [signatures.map(toSignature), { searchTransactionHistory }]
      const shape = z.array(statusReply.nullable()).length(signatures.length)
      const { slot, value } = await this.#chain.requestAtSlot('getSignatureStatuses', params, shape, {
        subjective: true,
      })
      return value.map((status) => ({
        sighting: status ?? undefined,
        nodeSlot: slot,
        isDeep: searchTransactionHistory,
      }))
    }
    const askAll = (isDeep: boolean): Promise<Observation[][]> =>
      this.#chain.limits.statuses.inGroups(
        transactions.map(newestHash),
        (group) => ask(group, isDeep),
        MOST_STATUSES,
      )
    const groups = await askAll(deep).catch((error: unknown) => {
      if (deep && isRpcError(error, 'pruned', 'other')) return askAll(false)
      throw error
    })
    return groups.flat()
  }

  /** Blockhashes expire by height, and nodes say how far they are by slot. This one call gives both. */
  async #finalBlock(): Promise<FinalBlock> {
    const params = [{ commitment: 'finalized' }]
    const { absoluteSlot, blockHeight } = await this.#chain.request('getEpochInfo', params, epochReply, {
      subjective: true,
    })
    this.#chain.slots.finalized.saw(absoluteSlot)
    return { slot: absoluteSlot, height: blockHeight }
  }
}
