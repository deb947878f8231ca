import type { Hex } from 'viem'
import { type Cursor, JOURNAL_SIZE, type JournalEntry } from '../../../core/indexing/cursor.ts'
import type { Fork } from '../../../core/indexing/cursors.ts'
import { isRpcError } from '../../../core/rpc-error.ts'
import { groupBy } from '../../../support/collections.ts'
import type { EvmChain } from '../chain.ts'
import type { Block } from '../types.ts'

/** Logs that were read while a reorg happened are canonical, and may lie above some that are not. */
const CANONICAL_BLOCKS_IN_A_ROW = 3

export interface ForkSearch {
  head: Block
  /** Newest first. */
  journal: readonly JournalEntry[]
  /** The head is another block than the one that was seen at its height. */
  headIsReplaced: boolean
  /** The head has stayed lower, and no next block can be expected to show why. */
  headHasDropped: boolean
  /** A block that the RPC does not give is taken to be canonical, rather than waited for. */
  assumesCanonical: boolean
}

export const isAnchorCanonical = async (
  chain: EvmChain,
  anchor: Cursor['anchor'],
  head: Block,
): Promise<boolean> => (await chain.canonicalHash(anchor.number, head, anchor.hash)) === anchor.hash

/** On some chains a log names its block by another hash than the header does, so the block's logs must agree too. */
async function lostIn(
  chain: EvmChain,
  block: number,
  entries: JournalEntry[],
  head: Block,
): Promise<JournalEntry[]> {
  const hash = await chain.canonicalHash(block, head, entries[0]?.blockHash)
  const others = entries.filter(({ blockHash }) => blockHash !== hash)
  if (others.length === 0) return others
  const remaining = await chain.logs
    .withPriority('delivery')
    .page(chain.sources.filter, { from: block, to: block }, 'oldest')
    .then(
      ({ logs }) => logs.map(({ blockHash }) => blockHash),
      (error: unknown): Hex[] => {
        // The header's word stands.
        if (isRpcError(error)) return []
        throw error
      },
    )
  return others.filter(({ blockHash }) => !remaining.includes(blockHash))
}

/**
 * Whether the entries above the head may be taken back, when none below it is lost. Without proof only facts may:
 * that makes Ferry look at a message again, and never give one up.
 */
async function mayUndo(
  chain: EvmChain,
  above: readonly JournalEntry[],
  search: ForkSearch,
): Promise<boolean> {
  const [newest] = above
  if (!newest || search.headIsReplaced) return true
  if (!search.headHasDropped || above.some(({ fact }) => !fact)) return false
  return (await chain.block(newest.block))?.hash !== newest.blockHash
}

/**
 * Walks back to where the stored logs are canonical. It is `too-deep` when the journal ends first, and `unproven`
 * when logs lie above the head and no block is seen to be replaced, as on a node that has merely fallen behind.
 */
export async function findFork(chain: EvmChain, search: ForkSearch): Promise<Fork | 'too-deep' | 'unproven'> {
  const { head, journal } = search
  const above = journal.filter(({ block }) => block > head.number)
  const undone: JournalEntry[] = []
  let canonical: number[] = []
  for (const [block, entries] of groupBy(journal.slice(above.length), (entry) => entry.block)) {
    const lost = await lostIn(chain, block, entries, head).catch((error: unknown) => {
      // Below a canonical block, one that is missing is most likely pruned.
      if (!isRpcError(error) || (canonical.length === 0 && !search.assumesCanonical)) throw error
    })
    undone.push(...(lost ?? []))
    canonical = lost?.length ? [] : [...canonical, block]
    if (!lost || canonical.length === CANONICAL_BLOCKS_IN_A_ROW) break
  }
  if (undone.length === 0 && !(await mayUndo(chain, above, search))) return 'unproven'
  if (canonical.length === 0 && journal.length >= JOURNAL_SIZE) return 'too-deep'
  return {
    head,
    finalHeight: chain.finalHeightAt(head),
    undone: [...above, ...undone],
    lastGood: canonical[0] ?? -1,
  }
}
