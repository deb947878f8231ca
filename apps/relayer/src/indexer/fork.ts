import type { Chain } from '../chain/chain.ts'
import { RpcError } from '../chain/rpc-error.ts'
import type { Block } from '../chain/types.ts'
import { type IndexStore, JOURNAL_SIZE, type JournalEntry } from '../store/index-store.ts'
import { groupBy } from '../support/collections.ts'
import type { Fork } from './cursors.ts'

/** Throws for a block at or below the head that the RPC lacks: that is its fault, not a reorg. */
export async function canonicalHash(chain: Chain, head: Block, number: number): Promise<string | undefined> {
  if (number >= head.number) return number === head.number ? head.hash : undefined
  const block = await chain.block(number)
  if (!block)
    throw new RpcError('unknown-block', `the RPC has no block ${number}, though its head is ${head.number}`)
  return block.hash
}

/** Walks back to the newest stored log that is still canonical. `undefined` when the journal ends first. */
export async function findFork(chain: Chain, store: IndexStore, head: Block): Promise<Fork | undefined> {
  const journal = await store.journal()
  const fork: Fork = { head, finalHeight: chain.finalHeightAt(head), undone: [], lastGood: -1 }
  for (const [block, entries] of groupBy(journal, (entry) => entry.block)) {
    const hash = await canonicalHash(chain, head, block)
    const isCanonical = ({ blockHash }: JournalEntry): boolean => blockHash === hash
    if (entries.every(isCanonical)) return { ...fork, lastGood: block }
    fork.undone.push(...entries)
  }
  return journal.length < JOURNAL_SIZE ? fork : undefined
}
