import { hexToBytes } from '@ferry/codec'
import pLimit from 'p-limit'
import type { EventSearch } from '../../../core/chain-history.ts'
import { isRpcError } from '../../../core/rpc-error.ts'
import type { SolanaChain } from '../chain.ts'
import { entriesAt } from '../entries/accounts.ts'
import { readCounters } from '../entries/counters.ts'
import { entriesWith, LOOKUPS_AT_ONCE, traced } from '../entries/lookup.ts'
import type { View } from '../entries/signatures.ts'
import { entriesBack } from '../entries/walk.ts'
import type { Entry, Sequence } from '../sequences.ts'

export const CONFIRMED: View = { commitment: 'confirmed' }

/** For more ids than this, reading the history is the lighter work. */
const MOST_LOOKUPS = 10

export const eventsIn = (entries: readonly Entry[]): Entry['events'] =>
  entries.flatMap(({ events }) => events)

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

async function searchBack(
  chain: SolanaChain,
  sequence: Sequence,
  all: readonly Sequence[],
  search: EventSearch,
): Promise<string[]> {
  const deadline = Date.now() + search.timeoutMs
  const floor = search.target.kind === 'facts' ? search.target.fromBlock : 0
  const { slot, value } = await readCounters(chain, [sequence], CONFIRMED)
  const top = { slot, end: value[0]?.count ?? 0, endIsExact: true }
  let oldest = slot + 1
  for await (const entries of entriesBack(chain, [sequence, ...all], top, {
    ...CONFIRMED,
    minContextSlot: slot,
  })) {
    search.take(eventsIn(entries))
    oldest = Math.min(oldest, ...entries.map((entry) => entry.slot))
    if (search.isOver() || oldest < floor) break
    if (Date.now() > deadline)
      return [
        `${chain.name} was searched back to slot ${oldest} only. Give a transaction's signature, or raise --timeout.`,
      ]
  }
  return []
}

export async function searchEntries(chain: SolanaChain, search: EventSearch): Promise<string[]> {
  const all = await chain.source.sequences()
  const sequence = all.find(({ holds }) => holds === search.target.kind)
  if (!sequence) return []
  const found = await byId(chain, sequence, search)
  if (!found) return searchBack(chain, sequence, all, search)
  search.take(eventsIn(found))
  return []
}
