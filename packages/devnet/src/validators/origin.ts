import { setTimeout as sleep } from 'node:timers/promises'
import type { Checkpoint } from '@ferry/codec'
import { type Frontier, frontierRoot, IncrementalTree } from '@ferry/merkle'
import { type Address, type Hex, pad } from 'viem'

/** What validators need to know of a chain of any kind. */
export interface ValidatedChain {
  readonly name: string
  readonly domainId: number
  readonly mailbox: { address: Hex }
  readonly merkleTreeHook: { address: Hex }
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

/** Follows one chain's merkle tree, on behalf of all the validators. */
export abstract class Origin<C extends ValidatedChain = ValidatedChain> {
  readonly listeners: OriginListener[] = []
  private readonly leaves: Leaf[] = []
  private lastSync: Promise<unknown> = Promise.resolve()

  constructor(readonly chain: C) {}

  abstract announce(validator: Address, location: string, signature: Hex): Promise<void>
  protected abstract get running(): boolean
  protected abstract catchUp(): Promise<void>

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
    while (this.running) {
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

  protected keepCommonPrefix(canonical: readonly Hex[]): number {
    const firstChanged = this.leaves.findIndex((leaf, index) => leaf.id !== canonical[index])
    if (firstChanged === -1) return this.count
    this.leaves.length = firstChanged
    for (const listener of this.listeners) listener.shrank(firstChanged)
    return firstChanged
  }

  protected append(ids: readonly Hex[]): void {
    if (ids.length === 0) return
    const tree = new IncrementalTree(this.leaves.at(-1)?.frontier)
    for (const id of ids) {
      tree.append(id)
      this.leaves.push({ id, frontier: tree.frontier() })
    }
    for (const listener of this.listeners) listener.grew(this.count)
  }
}
