import { type NodePosition, type NodeReader, TREE_DEPTH, type TreeNode } from '@ferry/merkle'
import type { Hex } from 'viem'
import type { Database } from '../database.ts'

// A page is a subtree five levels high: 31 hashes, with zeros for those that are not known.
const PAGE_HEIGHT = 5
const PAGE_NODES = 2 ** PAGE_HEIGHT - 1
const HASH_BYTES = 32
const UNKNOWN = Buffer.alloc(HASH_BYTES)
const SIZE_FIELD = 'size'

/** Fields of the tree's hash and their new values. An empty value deletes its field. */
export type TreeWrite = Map<string, Buffer>

function locate({ height, index }: NodePosition): { page: string; offset: number } {
  const width = 2 ** (PAGE_HEIGHT - 1 - (height % PAGE_HEIGHT))
  const page = `${Math.floor(height / PAGE_HEIGHT)}:${Math.floor(index / width)}`
  return { page, offset: (width - 1 + (index % width)) * HASH_BYTES }
}

/** An origin's completed merkle nodes. Writes are only planned here: the indexer commits them. */
export class TreePages implements NodeReader {
  readonly #db: Database
  readonly #key: string

  constructor(db: Database, domain: number) {
    this.#db = db
    this.#key = db.key(`tree:${domain}`)
  }

  /** One more than the highest leaf that any stored node covers. */
  async size(): Promise<number> {
    return Number(await this.#db.redis.hget(this.#key, SIZE_FIELD))
  }

  async read(positions: readonly NodePosition[]): Promise<(Hex | undefined)[]> {
    const places = positions.map(locate)
    const pages = await this.#load(places)
    return places.map(({ page, offset }): Hex | undefined => {
      const hash = pages.get(page)?.subarray(offset, offset + HASH_BYTES)
      return hash && !hash.equals(UNKNOWN) ? `0x${hash.toString('hex')}` : undefined
    })
  }

  async planInsert(nodes: readonly TreeNode[]): Promise<TreeWrite> {
    if (nodes.length === 0) return new Map()
    const places = nodes.map((node) => ({ ...locate(node), hash: node.hash }))
    const [pages, stored] = await Promise.all([this.#load(places), this.size()])
    for (const { page, offset, hash } of places) pages.get(page)?.write(hash.slice(2), offset, 'hex')
    const size = nodes.reduce(
      (highest, { height, index }) => Math.max(highest, (index + 1) * 2 ** height),
      stored,
    )
    // A write may be cut short, and the size must cover every node that is stored.
    return new Map([[SIZE_FIELD, Buffer.from(`${size}`)], ...pages])
  }

  /** Drops every node that covers leaf `count` or a later one. */
  async planTruncate(count: number): Promise<TreeWrite> {
    const size = await this.size()
    if (count >= size) return new Map()
    const places: ReturnType<typeof locate>[] = []
    for (let height = 0; height < TREE_DEPTH; height++)
      for (let index = Math.floor(count / 2 ** height); (index + 1) * 2 ** height <= size; index++)
        places.push(locate({ height, index }))
    const pages = await this.#load(places)
    for (const { page, offset } of places) pages.get(page)?.fill(0, offset, offset + HASH_BYTES)
    for (const [page, bytes] of pages) if (bytes.every((byte) => byte === 0)) pages.set(page, Buffer.alloc(0))
    return pages.set(SIZE_FIELD, Buffer.from(`${count}`))
  }

  async #load(places: readonly { page: string }[]): Promise<Map<string, Buffer>> {
    const names = [...new Set(places.map(({ page }) => page))]
    const pages = names.length > 0 ? await this.#db.redis.hmgetBuffer(this.#key, ...names) : []
    return new Map(names.map((name, at) => [name, pages[at] ?? Buffer.alloc(PAGE_NODES * HASH_BYTES)]))
  }
}
