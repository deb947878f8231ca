import type { TreeNode } from '@ferry/merkle'
import { completeNodes, frontierNodes, MemoryNodeStore, rootAt } from '@ferry/merkle'
import type { PartialTree } from '../../../core/chain-history.ts'
import { leavesOf } from '../../../core/indexing/indexed-event.ts'
import { isRpcError } from '../../../core/rpc-error.ts'
import type { EvmChain } from '../chain.ts'
import { pagesOf } from './pages.ts'

/** Any checkpoint from a message's leaf on will do, so later leaves are worth only a moment. */
const LATER_LEAVES_MS = 3_000

export async function readTree(chain: EvmChain, block: number, searchMs: number): Promise<PartialTree> {
  const { sources } = chain
  const nodes = new MemoryNodeStore()
  const add = async (found: TreeNode[]): Promise<void> => nodes.write(await completeNodes(nodes, found))
  const head = (await chain.latest.get(0)).number
  // A node that has no state of that age still has the head's, whose peaks shorten the walk back.
  const { frontier } = await sources.counts(Math.max(0, block - 1)).catch((error: unknown) => {
    if (!isRpcError(error, 'pruned', 'unknown-block', 'other')) throw error
    return sources.counts(head)
  })
  if (frontier) await add(frontierNodes(frontier))

  let first: number | undefined
  let size = 0
  const startedAt = Date.now()
  for await (const { logs } of pagesOf(chain, sources.filter, { from: block, to: head, end: 'oldest' })) {
    const leaves = leavesOf(sources.read(logs))
    await add(leaves)
    first ??= leaves[0]?.index
    size = (leaves.at(-1)?.index ?? size - 1) + 1
    if (Date.now() - startedAt > LATER_LEAVES_MS) break
  }

  const earlier = pagesOf(chain, sources.filter, { from: 0, to: block - 1, end: 'newest' })
  while (!(await rootAt(nodes, first ?? 0)) && Date.now() - startedAt < searchMs) {
    const page = await earlier.next()
    if (page.done) break
    await add(leavesOf(sources.read(page.value.logs)))
  }
  return { nodes, size }
}
