import {
  completeNodes,
  frontierNodes,
  MemoryNodeStore,
  type NodePosition,
  rootAt,
  type TreeNode,
} from '@ferry/merkle'
import type { Hex } from 'viem'
import type { Chain } from '../../chains/evm/chain.ts'
import { isRpcError } from '../../chains/evm/error-wordings.ts'
import { pagesOf } from '../../chains/evm/history/pages.ts'
import { Sources } from '../../chains/evm/log-sources.ts'
import type { Log } from '../../chains/evm/types.ts'
import { type Protocols, TREE_SEQUENCE } from '../../core/protocol.ts'

/** Any checkpoint from a message's leaf on will do, so later leaves are worth only a moment. */
const LATER_LEAVES_MS = 3_000

interface Loaded {
  nodes: MemoryNodeStore
  size: number
}

function leavesIn(sources: Sources, logs: readonly Log[]): TreeNode[] {
  return sources
    .read(logs)
    .flatMap(({ finding }) =>
      finding.kind === 'fact' && finding.position?.sequence === TREE_SEQUENCE
        ? [{ height: 0, index: finding.position.index, hash: finding.id }]
        : [],
    )
}

async function load(chain: Chain, sources: Sources, block: number, searchMs: number): Promise<Loaded> {
  const nodes = new MemoryNodeStore()
  const add = async (found: TreeNode[]): Promise<void> => nodes.write(await completeNodes(nodes, found))
  const head = (await chain.latest.get(0)).number
  // A node that has no state of that age still has the head's, whose peaks shorten the walk back.
  const { frontier } = await sources.census(Math.max(0, block - 1)).catch((error: unknown) => {
    if (!isRpcError(error, 'pruned', 'unknown-block', 'other')) throw error
    return sources.census(head)
  })
  if (frontier) await add(frontierNodes(frontier))

  let first: number | undefined
  let size = 0
  const startedAt = Date.now()
  for await (const { logs } of pagesOf(chain, sources.filter, { from: block, to: head, end: 'oldest' })) {
    const leaves = leavesIn(sources, logs)
    await add(leaves)
    first ??= leaves[0]?.index
    size = (leaves.at(-1)?.index ?? size - 1) + 1
    if (Date.now() - startedAt > LATER_LEAVES_MS) break
  }

  const earlier = pagesOf(chain, sources.filter, { from: 0, to: block - 1, end: 'newest' })
  while (!(await rootAt(nodes, first ?? 0)) && Date.now() - startedAt < searchMs) {
    const page = await earlier.next()
    if (page.done) break
    await add(leavesIn(sources, page.value.logs))
  }
  return { nodes, size }
}

/** As much of an origin's merkle tree as it takes to prove the leaves of one block. */
export class MemoryTree {
  readonly #chain: Chain
  #load = async (): Promise<Loaded> => ({ nodes: new MemoryNodeStore(), size: 0 })
  #loaded: Promise<Loaded> | undefined

  constructor(chain: Chain) {
    this.#chain = chain
  }

  startAt(block: number, protocols: Protocols, searchMs: number): void {
    this.#load = () => load(this.#chain, new Sources(protocols.sources(this.#chain)), block, searchMs)
    this.#loaded = undefined
  }

  async size(): Promise<number> {
    return (await this.#get()).size
  }

  async read(positions: readonly NodePosition[]): Promise<(Hex | undefined)[]> {
    return (await this.#get()).nodes.read(positions)
  }

  #get(): Promise<Loaded> {
    this.#loaded ??= this.#load()
    return this.#loaded
  }
}
