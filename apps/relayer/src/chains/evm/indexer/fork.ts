import { JOURNAL_SIZE, type JournalEntry } from '../../../core/indexing/cursor.ts'
import type { Fork } from '../../../core/indexing/cursors.ts'
import type { IndexSink } from '../../../core/indexing/index-sink.ts'
import { groupBy } from '../../../support/collections.ts'
import type { EvmChain } from '../chain.ts'
import type { Block } from '../types.ts'

/** Logs that were read while a reorg happened are canonical, and may lie above some that are not. */
const CANONICAL_BLOCKS_IN_A_ROW = 3

/** Walks back to where the stored logs are canonical. `undefined` when the journal ends first. */
export async function findFork(
  chain: EvmChain,
  index: Pick<IndexSink, 'journal'>,
  head: Block,
): Promise<Fork | undefined> {
  const journal = await index.journal()
  const undone: JournalEntry[] = []
  let canonical: number[] = []
  for (const [block, entries] of groupBy(journal, (entry) => entry.block)) {
    const hash = await chain.canonicalHash(block, head)
    const lost = entries.filter(({ blockHash }) => blockHash !== hash)
    undone.push(...lost)
    canonical = lost.length > 0 ? [] : [...canonical, block]
    if (canonical.length === CANONICAL_BLOCKS_IN_A_ROW) break
  }
  if (canonical.length === 0 && journal.length >= JOURNAL_SIZE) return undefined
  return { head, finalHeight: chain.finalHeightAt(head), undone, lastGood: canonical[0] ?? -1 }
}
