import { randomUUID } from 'node:crypto'
import { parseLatestIndexFile } from '@ferry/codec'
import { jsonFields } from '../text.ts'
import type { FileRead, Files } from './files.ts'
import type { Layout } from './locations.ts'
import { SharedRead } from './shared-read.ts'

interface IndexReading {
  /** -1 when there is none to read. */
  index: number
  /** Absent when the location is merely empty. */
  problem?: string
}

const NOT_AN_INDEX = 'its latest index is not a number'
const DENIED = 'HTTP 403: its bucket is not public, or holds no latest index yet'
const REORG_FIELDS = ['local_merkle_root', 'canonical_merkle_root', 'checkpoint_index']

/** One announced location, and the latest index and reorg flag that were last read there. */
export class StorageLocation {
  readonly latest: SharedRead<IndexReading>
  readonly reorgFlag: SharedRead<boolean>
  readonly #layout: Layout
  readonly #files: Files

  constructor(layout: Layout, files: Files, onIndex: () => void, onReorgFlag: () => void) {
    this.#layout = layout
    this.#files = files
    this.latest = new SharedRead(() => this.#readIndex(), onIndex)
    this.reorgFlag = new SharedRead(() => this.#readReorgFlag(), onReorgFlag)
  }

  get latestIndex(): number {
    return this.latest.value?.index ?? -1
  }

  readCheckpoint(index: number): Promise<FileRead> {
    return this.#read(this.#layout.checkpoint(index))
  }

  close(): Promise<void> {
    return this.#files.close()
  }

  #read(target: string): Promise<FileRead> {
    return this.#files.read(this.#layout.cachesByUrl ? `${target}&fresh=${randomUUID()}` : target)
  }

  async #readIndex(): Promise<IndexReading> {
    const file = await this.#read(this.#layout.latestIndex)
    if (file.outcome === 'missing') return { index: -1, ...(file.denied && { problem: DENIED }) }
    if (file.outcome === 'failed') return { index: -1, problem: file.detail }
    try {
      return { index: parseLatestIndexFile(file.text) }
    } catch {
      return { index: -1, problem: NOT_AN_INDEX }
    }
  }

  async #readReorgFlag(): Promise<boolean> {
    const files = await Promise.all(this.#layout.reorgFlags.map((target) => this.#read(target)))
    const flag = files.find((file) => file.outcome === 'found')
    // A failed read neither raises a flag nor lowers one.
    if (!flag) return files.some((file) => file.outcome === 'failed') && this.reorgFlag.value === true
    const fields = jsonFields(flag.text)
    if (REORG_FIELDS.some((field) => field in fields)) return true
    // A damaged flag is still a flag, unless the location answers everything with garbage.
    return (await this.#readIndex()).problem !== NOT_AN_INDEX
  }
}
