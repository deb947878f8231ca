import type { Frontier } from '@ferry/merkle'
import { type WalkOptions, walkBack } from '../chains/history.ts'
import type { EventSource } from '../core/indexing/event-source.ts'
import { leavesOf, TREE_SEQUENCE } from '../core/indexing/indexed-event.ts'
import { type LeafCache, replay } from './leaves.ts'
import type { Tree } from './trees.ts'

export interface SearchPorts {
  source: EventSource
  leaves: LeafCache
}

export interface Sought extends WalkOptions {
  /** The walk starts at its block. */
  top: Tree
  /** Trees that `top` may have grown from, largest first. */
  bases: readonly Frontier[]
  /** As for `replay`. */
  alsoAt?: number
  /** Gets the lowest leaf that has been read, and its block. */
  onPage?(index: number, block: number): void
}

export type SearchResult =
  /** `trees` are those of `replay`. */
  | { status: 'built'; trees: Frontier[] }
  /** The events are all read, and do not give this tree. */
  | { status: 'failed' }
  | { status: 'unfinished' }

/** Reads a tree's leaves from events, newest first, until they build it. It goes on where it was after an error. */
export class LeafSearch {
  readonly sought: Sought
  readonly #ports: SearchPorts
  #walk: ReturnType<typeof walkBack> | undefined
  #block: number
  /** The lowest leaf that has been read. */
  #lowest: number
  #pages = 0

  constructor(ports: SearchPorts, sought: Sought) {
    this.sought = sought
    this.#ports = ports
    this.#block = sought.top.block
    this.#lowest = sought.top.count
  }

  /** Reads pages while `mayGoOn` allows, given how many this run has read. */
  async run(mayGoOn: (pages: number) => boolean): Promise<SearchResult> {
    const { bases } = this.sought
    let trees = this.#pages === 0 ? await this.#build() : undefined
    for (let pages = 0; !trees && mayGoOn(pages); pages++) {
      const before = this.#lowest
      const hasMore = await this.#readPage()
      const passedBase = bases.some(({ count }) => before > count && this.#lowest <= count)
      // Older leaves may be cached already. To find out after every page would take quadratic time.
      if (!hasMore || passedBase || Number.isInteger(Math.log2(this.#pages))) trees = await this.#build()
      if (!trees && (!hasMore || bases.every(({ count }) => this.#lowest <= count)))
        return { status: 'failed' }
    }
    return trees ? { status: 'built', trees } : { status: 'unfinished' }
  }

  async #build(): Promise<Frontier[] | undefined> {
    const { bases, top, alsoAt } = this.sought
    for (const base of bases) {
      const trees = await replay(this.#ports.leaves, base, top, alsoAt)
      if (trees) return trees
    }
    return undefined
  }

  /** Returns false when there is none left. */
  async #readPage(): Promise<boolean> {
    const { top, onPage } = this.sought
    const start = { sequence: TREE_SEQUENCE, block: this.#block, end: this.#lowest, endIsExact: true }
    const walk = this.#walk ?? walkBack(this.#ports.source, start, this.sought)
    this.#walk = undefined
    const page = await walk.next()
    if (page.done) return false
    const leaves = leavesOf(page.value.events).filter(({ index }) => index < top.count)
    await this.#ports.leaves.put(leaves)
    this.#lowest = leaves.reduce((lowest, { index }) => Math.min(lowest, index), this.#lowest)
    const oldest = page.value.events.find((located) => leavesOf([located])[0]?.index === this.#lowest)
    if (oldest) onPage?.(this.#lowest, oldest.block)
    this.#block = Math.min(this.#block, page.value.from - 1)
    this.#pages++
    this.#walk = walk
    return true
  }
}
