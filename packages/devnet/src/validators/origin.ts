import { setTimeout as sleep } from 'node:timers/promises'
import type { Checkpoint } from '@ferry/codec'
import { type Frontier, frontierRoot, IncrementalTree } from '@ferry/merkle'
import { type Hex, pad, type RpcLog } from 'viem'
import type { Chain } from '../chain/chain.ts'
import { decodeInsertion, INSERTED_TOPIC } from '../chain/dispatch.ts'

interface Block {
  number: Hex
  hash: Hex
}

interface Leaf {
  id: Hex
  /** The tree just after this leaf. A root costs 32 hashes, so it is worked out only when asked for. */
  frontier: Frontier
  root?: Hex
}

export interface OriginListener {
  grew(count: number): void
  /** A reorg replaced every leaf from index `count` on. */
  shrank(count: number): void
}

const POLL_MS = 100

/** Follows one chain's merkle tree hook at its head, on behalf of all the validators. */
export class Origin {
  readonly listeners: OriginListener[] = []
  private readonly leaves: Leaf[] = []
  private cursor: Block | undefined
  private lastSync: Promise<unknown> = Promise.resolve()

  constructor(readonly chain: Chain) {}

  get count(): number {
    return this.leaves.length
  }

  checkpoint(index: number): Checkpoint {
    const leaf = this.leaves[index]
    if (!leaf) throw new RangeError(`${this.chain.name} has no leaf ${index}.`)
    leaf.root ??= frontierRoot(leaf.frontier)
    const merkleTreeHook = pad(this.chain.merkleTreeHook.address).toLowerCase() as Hex
    return { origin: this.chain.domainId, merkleTreeHook, root: leaf.root, index, messageId: leaf.id }
  }

  /** Polls for as long as the chain runs. A poll that a reorg breaks is made good by the next. */
  async follow(): Promise<void> {
    while (this.chain.node.running) {
      await this.sync().catch(() => undefined)
      await sleep(POLL_MS, undefined, { ref: false })
    }
  }

  /** Catches up with the chain's head now. */
  sync(): Promise<void> {
    const sync = this.lastSync.then(() => this.catchUp())
    this.lastSync = sync.catch(() => undefined)
    return sync
  }

  private async catchUp(): Promise<void> {
    const head = await this.block('latest')
    if (!head || head.hash === this.cursor?.hash) return
    const { cursor } = this
    const isExtension = cursor !== undefined && (await this.block(cursor.number))?.hash === cursor.hash
    const logs = await this.chain.rpc<RpcLog[]>('eth_getLogs', [
      {
        address: this.chain.merkleTreeHook.address,
        topics: [INSERTED_TOPIC],
        fromBlock: isExtension ? BigInt(cursor.number) + 1n : 0n,
        toBlock: head.number,
      },
    ])
    if ((await this.block(head.number))?.hash !== head.hash) return
    const ids = logs.map((log) => decodeInsertion(log.data).id)
    this.append(isExtension ? ids : ids.slice(this.keepCommonPrefix(ids)))
    this.cursor = head
  }

  private keepCommonPrefix(canonical: readonly Hex[]): number {
    const firstChanged = this.leaves.findIndex((leaf, index) => leaf.id !== canonical[index])
    if (firstChanged === -1) return this.count
    this.leaves.length = firstChanged
    for (const listener of this.listeners) listener.shrank(firstChanged)
    return firstChanged
  }

  private append(ids: readonly Hex[]): void {
    if (ids.length === 0) return
    const tree = new IncrementalTree(this.leaves.at(-1)?.frontier)
    for (const id of ids) {
      tree.append(id)
      this.leaves.push({ id, frontier: tree.frontier() })
    }
    for (const listener of this.listeners) listener.grew(this.count)
  }

  private block(height: Hex | 'latest'): Promise<Block | null> {
    return this.chain.rpc('eth_getBlockByNumber', [height, false])
  }
}
