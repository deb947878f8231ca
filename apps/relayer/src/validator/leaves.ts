import { constants, type FileHandle, mkdir, open } from 'node:fs/promises'
import { dirname } from 'node:path'
import { bytesToHex, type Hex, hexToBytes, ZERO_BYTES32 } from '@ferry/codec'
import { type Frontier, IncrementalTree } from '@ferry/merkle'
import { isSame } from './trees.ts'

/** So many leaves are in memory at once. */
export const SEGMENT = 256
const LEAF_BYTES = 32

export interface Leaf {
  index: number
  hash: Hex
}

/** Leaves as events gave them. Nothing here is trusted: only `replay` shows that some are right. */
export interface LeafCache {
  put(leaves: readonly Leaf[]): Promise<void>
  /** Those from `start` up to but not including `end`; `undefined` if one is missing. */
  read(start: number, end: number): Promise<Hex[] | undefined>
}

/** A sparse file with each leaf at its own offset, so that a long history takes no memory. */
export class LeafFile implements LeafCache {
  readonly #file: FileHandle

  private constructor(file: FileHandle) {
    this.#file = file
  }

  static async open(path: string): Promise<LeafFile> {
    await mkdir(dirname(path), { recursive: true })
    return new LeafFile(await open(path, constants.O_RDWR | constants.O_CREAT))
  }

  async put(leaves: readonly Leaf[]): Promise<void> {
    const runs: { start: number; hashes: Uint8Array[] }[] = []
    for (const { index, hash } of leaves) {
      const run = runs.at(-1)
      if (run && run.start + run.hashes.length === index) run.hashes.push(hexToBytes(hash))
      else runs.push({ start: index, hashes: [hexToBytes(hash)] })
    }
    for (const { start, hashes } of runs) await this.#file.writev([Buffer.concat(hashes)], start * LEAF_BYTES)
  }

  async read(start: number, end: number): Promise<Hex[] | undefined> {
    const bytes = Buffer.alloc((end - start) * LEAF_BYTES)
    await this.#file.read(bytes, 0, bytes.length, start * LEAF_BYTES)
    const leaves = Array.from({ length: end - start }, (_, at) =>
      bytesToHex(bytes.subarray(at * LEAF_BYTES, (at + 1) * LEAF_BYTES)),
    )
    return leaves.includes(ZERO_BYTES32) ? undefined : leaves
  }

  close(): Promise<void> {
    return this.#file.close()
  }
}

/**
 * Builds `top` from `base` and the cached leaves; `undefined` if they give another tree. Otherwise it returns the
 * trees on the way, at most a segment apart: `base`, the one of `alsoAt` leaves and `top` among them.
 */
export async function replay(
  leaves: LeafCache,
  base: Frontier,
  top: Frontier,
  alsoAt = 0,
): Promise<Frontier[] | undefined> {
  const tree = new IncrementalTree(base)
  const trees = [base]
  while (tree.count < top.count) {
    const stop = alsoAt > tree.count ? alsoAt : top.count
    const segment = await leaves.read(tree.count, Math.min(tree.count + SEGMENT, stop, top.count))
    if (!segment) return undefined
    for (const leaf of segment) tree.append(leaf)
    trees.push(tree.frontier())
  }
  return isSame(tree.frontier(), top) ? trees : undefined
}
