import type { Address, Signature } from '@solana/kit'
import { z } from 'zod'
import type { BlockSpan } from '../../../core/indexing/cursor.ts'
import { mayBeTooLarge } from '../../../core/learnt-limit.ts'
import type { Priority } from '../../../core/request-budget.ts'
import { RpcError } from '../../../core/rpc-error.ts'
import { chunkByWeight, groupBy } from '../../../support/collections.ts'
import type { SolanaChain } from '../chain.ts'
import { MOST_SIGNATURES } from '../limits.ts'
import { type Commitment, slotReply } from '../replies.ts'

const BATCH_SIZE = 50

/** How a read is made. */
export interface LedgerReadOptions {
  commitment: Commitment
  /** A node that has not reached this slot refuses. */
  minContextSlot?: number
  /** Starts at another endpoint. */
  rotation?: number
  priority?: Priority
  /** Each listed account is known to have a transaction in or after this slot, so a list that ends before it lags. */
  activeSince?: number
}

const listedReply = z.object({
  signature: z
    .string()
    .regex(/^[1-9A-HJ-NP-Za-km-z]{64,88}$/)
    .transform((text) => text as Signature),
  slot: slotReply,
  err: z.unknown(),
  blockTime: z.number().nullish(),
})
export type Listed = z.infer<typeof listedReply>

interface PageWanted {
  limit: number
  before?: Signature
}

function requestPage(
  chain: SolanaChain,
  address: Address,
  { commitment, minContextSlot, rotation, priority, activeSince }: LedgerReadOptions,
  page: PageWanted,
): Promise<Listed[]> {
  const params = [address, { commitment, minContextSlot, ...page }]
  // Nodes at different slots list differently. The counters show what a list has left out.
  return chain.request('getSignaturesForAddress', params, z.array(listedReply), {
    subjective: true,
    rotation,
    priority,
    isCurrent: ([newest]) =>
      activeSince === undefined || page.before !== undefined || (newest?.slot ?? -1) >= activeSince,
  })
}

/** One page of the transactions that name an account, newest first. It is shorter if the node refuses one so long. */
export async function listSignatures(
  chain: SolanaChain,
  address: Address,
  view: LedgerReadOptions,
  page: PageWanted,
): Promise<Listed[]> {
  const learnt = chain.limits.signatures
  let refused: number | undefined
  for (let limit = Math.min(page.limit, learnt.cap); ; limit = Math.floor(limit / 2)) {
    try {
      const listed = await requestPage(chain, address, view, { ...page, limit })
      if (refused) learnt.refused(refused, limit)
      learnt.passed(limit)
      return listed
    } catch (error) {
      if (limit === 1 || !mayBeTooLarge(error)) throw error
      refused = limit
    }
  }
}

/** Whole slots' successful transactions, newest first. With them, the span has been listed from `downTo` up. */
export interface Batch {
  transactions: Listed[]
  downTo: number
}

interface Listing {
  address: Address
  /** The oldest that has been listed. Its slot may have more. */
  last?: Listed
  /** The last page was shorter than asked for. Either the history ends there, or the node limits its pages. */
  wasShort?: boolean
}

const slotReached = ({ last }: Listing): number => last?.slot ?? Number.MAX_SAFE_INTEGER

/**
 * Lists the transactions of a span that name any of these accounts, newest first, as far as the node has them.
 * `expected` sizes the first page and the batches, so that a short walk costs little.
 */
export async function* signaturesBack(
  chain: SolanaChain,
  addresses: readonly Address[],
  span: BlockSpan,
  view: LedgerReadOptions,
  expected = MOST_SIGNATURES,
): AsyncGenerator<Batch> {
  const open = new Set<Listing>(addresses.map((address) => ({ address })))
  const unread = new Map<Signature, Listed>()
  const turnPage = async (listing: Listing): Promise<void> => {
    const limit = listing.last ? MOST_SIGNATURES : Math.min(MOST_SIGNATURES, expected + 20)
    const page = await listSignatures(chain, listing.address, view, {
      limit,
      before: listing.last?.signature,
    })
    const last = page.at(-1)
    if (last && (last.signature === listing.last?.signature || last.slot > slotReached(listing))) {
      if (listing.wasShort) return void open.delete(listing)
      throw new RpcError('other', 'getSignaturesForAddress: the RPC does not turn its pages')
    }
    for (const listed of page)
      if (!listed.err && listed.slot >= span.from && listed.slot <= span.to)
        unread.set(listed.signature, listed)
    listing.last = last
    listing.wasShort = page.length < limit
    if (!last || last.slot < span.from) open.delete(listing)
  }

  for (let reached = Number.MAX_SAFE_INTEGER; open.size > 0; ) {
    await Promise.all([...open].filter((listing) => slotReached(listing) === reached).map(turnPage))
    reached = Math.max(span.from - 1, ...[...open].map(slotReached))
    const complete = [...unread.values()].filter(({ slot }) => slot > reached).sort((a, b) => b.slot - a.slot)
    for (const { signature } of complete) unread.delete(signature)
    const slots = [...groupBy(complete, ({ slot }) => slot).values()]
    const batches = chunkByWeight(slots, Math.min(BATCH_SIZE, expected), ({ length }) => length).map(
      (batch) => batch.flat(),
    )
    for (const transactions of batches.slice(0, -1))
      yield { transactions, downTo: transactions.at(-1)?.slot ?? span.to }
    yield { transactions: batches.at(-1) ?? [], downTo: Math.min(reached, span.to) + 1 }
  }
}
