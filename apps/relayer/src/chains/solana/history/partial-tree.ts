import { completeNodes, frontierNodes, MemoryNodeStore, rootAt, type TreeNode } from '@ferry/merkle'
import type { PartialTree } from '../../../core/chain-history.ts'
import { leavesOf } from '../../../core/indexing/indexed-event.ts'
import type { SolanaChain } from '../chain.ts'
import { readCounters } from '../entries/counters.ts'
import { entriesBack } from '../entries/walk.ts'
import { locatedEvents } from '../indexer/recorder.ts'
import { CONFIRMED } from './search.ts'

/** Reads leaves back from `slot` until, with the peaks of today's frontier, those of that slot can be proved. */
export async function readTree(chain: SolanaChain, slot: number, timeoutMs: number): Promise<PartialTree> {
  const deadline = Date.now() + timeoutMs
  const nodes = new MemoryNodeStore()
  const add = async (found: TreeNode[]): Promise<void> => nodes.write(await completeNodes(nodes, found))
  const { value } = await readCounters(chain, await chain.source.sequences(), CONFIRMED)
  const { sequence, frontier } = value.find((counted) => counted.frontier) ?? {}
  if (!sequence || !frontier) return { nodes, size: 0 }
  await add(frontierNodes(frontier))

  let first = frontier.count
  let size = 0
  for await (const entries of entriesBack(
    chain,
    [sequence],
    { slot, end: frontier.count, endIsExact: false },
    CONFIRMED,
  )) {
    await add(leavesOf(locatedEvents(entries)))
    const own = entries.filter((entry) => entry.slot === slot).map(({ index }) => index)
    first = Math.min(first, ...own)
    size = Math.max(size, ...entries.map(({ index }) => index + 1))
    const isPastSlot = entries.some((entry) => entry.slot < slot)
    if ((isPastSlot && (await rootAt(nodes, first))) || Date.now() > deadline) break
  }
  return { nodes, size }
}
