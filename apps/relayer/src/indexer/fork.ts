import type { Chain } from '../chain/chain.ts'
import type { Block } from '../chain/types.ts'
import { type IndexStore, JOURNAL_SIZE, type JournalEntry } from '../store/index-store.ts'
import { groupBy } from '../support/collections.ts'
import type { Fork } from './cursors.ts'

/** Walks back to the newest stored log that is still canonical. `undefined` when the journal ends first. */
export async function findFork(chain: Chain, store: IndexStore, head: Block): Promise<Fork | undefined> {
  const journal = await store.journal()
  const fork: Fork = { head, finalHeight: chain.finalHeightAt(head), undone: [], lastGood: -1 }
  for (const [block, entries] of groupBy(journal, (entry) => entry.block)) {
    const hash = await chain.canonicalHash(block, head)
    const isCanonical = ({ blockHash }: JournalEntry): boolean => blockHash === hash
    if (entries.every(isCanonical)) return { ...fork, lastGood: block }
    fork.undone.push(...entries)
  }
  return journal.length < JOURNAL_SIZE ? fork : undefined
}
