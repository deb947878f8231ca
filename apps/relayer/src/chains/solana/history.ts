import { hexToBytes } from '@ferry/codec'
import pLimit from 'p-limit'
import { z } from 'zod'
import type { Head } from '../../core/block.ts'
import type { ChainHistory, EventSearch } from '../../core/chain-history.ts'
import { isRpcError, RpcError } from '../../core/rpc-error.ts'
import { systemClock } from '../../support/clock.ts'
import { historyOf, isRefusal, walkBack } from '../history.ts'
import type { SolanaChain } from './chain.ts'
import { entriesAt } from './entries/accounts.ts'
import { entriesWith, LOOKUPS_AT_ONCE, traced } from './entries/lookup.ts'
import type { LedgerReadOptions } from './entries/signatures.ts'
import { slotReply } from './replies.ts'
import type { Entry, Sequence } from './sequences.ts'
import { SolanaSource } from './source.ts'

const CONFIRMED: LedgerReadOptions = { commitment: 'confirmed' }
/** For more ids than this, reading the history is the lighter work. */
const MOST_LOOKUPS = 10

/** `undefined` when the sequence, or the node, has no way to find entries by a message's id. */
async function byId(
  chain: SolanaChain,
  sequence: Sequence,
  { ids }: EventSearch,
): Promise<Entry[] | undefined> {
  const { addressOf, idOffset: offset } = sequence
  const limit = pLimit(LOOKUPS_AT_ONCE)
  if (addressOf) {
    const accounts = await entriesAt(chain, [sequence], await Promise.all(ids.map(addressOf)), CONFIRMED)
    return limit.map(accounts, (account) => traced(chain, account, CONFIRMED))
  }
  if (offset === undefined || ids.length > MOST_LOOKUPS) return undefined
  try {
    return (
      await limit.map(ids, (id) => entriesWith(chain, sequence, { offset, bytes: hexToBytes(id) }, CONFIRMED))
    ).flat()
  } catch (error) {
    if (isRpcError(error)) return undefined
    throw error
  }
}

/** Asks for the ids' own accounts, or else walks their sequence back from its newest entry. */
async function searchEntries(
  chain: SolanaChain,
  source: SolanaSource,
  search: EventSearch,
): Promise<string[]> {
  const { target } = search
  const deadline = systemClock.uptime() + search.timeoutMs
  const sequence = (await chain.source.sequences()).find(({ holds }) => holds === target.kind)
  if (!sequence) return []
  const entries = await byId(chain, sequence, search)
  if (entries) {
    search.take(entries.flatMap(({ events }) => events))
    return []
  }
  const { height, counts } = await source.tip(0, 0)
  const { name } = sequence
  const start = { sequence: name, block: height, end: counts?.counts[name] ?? 0, endIsExact: true }
  for await (const { events, places = [] } of walkBack(source, start)) {
    search.take(events.map(({ event }) => event))
    const oldest = Math.min(...places.map(({ block }) => block))
    if (search.isOver() || (target.kind === 'facts' && oldest < target.fromBlock)) break
    if (systemClock.uptime() > deadline)
      return [
        `${chain.name} was searched back to slot ${oldest} only. Give a transaction's signature, or raise --timeout.`,
      ]
  }
  return []
}

/** A fork's slots are not used again, so an abandoned block shows as a slot that the chain has passed over. */
async function isCanonical(chain: SolanaChain, { number }: Head, head: Head): Promise<boolean> {
  if (number >= head.number) return number === head.number
  const [next] = await chain
    .request('getBlocksWithLimit', [number, 1, CONFIRMED], z.array(slotReply), {
      subjective: true,
      isCurrent: (slots) => slots.length > 0,
    })
    .catch((error: unknown) => {
      // A node that does not list blocks can still be followed.
      if (isRefusal(error)) return [number]
      throw error
    })
  if (next !== undefined) return next === number
  throw new RpcError(
    'unknown-block',
    `the RPC has no block from slot ${number} on, though its head is ${head.number}`,
  )
}

/** Commands read at `confirmed`, so that they find a message which was sent a moment ago. */
export function solanaHistory(chain: SolanaChain): ChainHistory {
  const source = new SolanaSource(chain, 'confirmed')
  const head = async (maxAgeMs: number) => ({ number: await chain.slots.confirmed.get(maxAgeMs) })
  return {
    ...historyOf(source, { name: chain.name, head }),
    isCanonical: (block, newest) => isCanonical(chain, block, newest),
    search: (search) => searchEntries(chain, source, search),
  }
}
