import {
  type Checkpoint,
  checkpointDigest,
  formatCheckpointFile,
  type Hex,
  parseCheckpointFile,
  parseLatestIndexFile,
} from '@ferry/codec'
import { type Frontier, frontierRoot, IncrementalTree } from '@ferry/merkle'
import pLimit from 'p-limit'
import type { Signer } from '../chains/evm/signers/signer.ts'
import type { FileNames, Storage } from './storage/storage.ts'

/** The chain has another root at an index than the one that the validator signed, or claimed in order to sign. */
export interface Conflict {
  index: number
  localRoot: Hex
  canonicalRoot: Hex
  /** The setting that names where the local root is kept. */
  keptIn: 'checkpointSyncer' | 'db'
}

/** `flagged`: someone else has put a reorg flag in the storage. */
export type Halt = Conflict | 'flagged'

export interface CheckpointPorts {
  storage: Storage
  names: FileNames
  signer: Signer
  origin: number
  /** 32 bytes. */
  merkleTreeHook: Hex
  maxSignConcurrency: number
}

const isEqual = (a: Checkpoint, b: Checkpoint): boolean =>
  (['origin', 'merkleTreeHook', 'root', 'index', 'messageId'] as const).every((key) => a[key] === b[key])

/** The checkpoint files and the latest index. Nothing else signs a checkpoint, and no such file is ever replaced. */
export class Checkpoints {
  /** Once this is set, nothing more is signed. */
  halt: Halt | undefined
  /** The highest index that this process has seen stored and listed as the latest. */
  latest: number | undefined
  readonly #ports: CheckpointPorts
  readonly #latestTurn = pLimit(1)

  constructor(ports: CheckpointPorts) {
    this.#ports = ports
  }

  async read(index: number): Promise<Checkpoint | undefined> {
    const name = this.#ports.names.checkpoint(index)
    const text = await this.#ports.storage.read(name)
    try {
      return text === undefined ? undefined : parseCheckpointFile(text).checkpoint
    } catch {
      throw new Error(`${name} is not a checkpoint, and is never overwritten. Delete it to have it signed.`)
    }
  }

  /**
   * Stores the checkpoints of the leaves that follow `base`, newest first. The caller has claimed them. One that fails
   * holds up no other, and its error is thrown at the end.
   */
  async store(base: Frontier, leaves: readonly Hex[]): Promise<void> {
    const { origin, merkleTreeHook, maxSignConcurrency } = this.#ports
    const limit = pLimit(maxSignConcurrency)
    const tree = new IncrementalTree(base)
    const steps = leaves.map((messageId) => {
      tree.append(messageId)
      return { messageId, frontier: tree.frontier() }
    })
    const errors = new Map<number, unknown>()

    // All are read before any is signed, as the official validator may have left files of another tree.
    const missing = await limit.map(steps.reverse(), async ({ messageId, frontier }) => {
      const index = frontier.count - 1
      const stored = await this.read(index).catch((error: unknown) => void errors.set(index, error))
      if (errors.has(index)) return []
      const checkpoint = { origin, merkleTreeHook, root: frontierRoot(frontier), index, messageId }
      if (stored) this.#compare(stored, checkpoint)
      return stored ? [] : [checkpoint]
    })
    await limit.map(missing.flat(), (checkpoint) =>
      this.#sign(checkpoint).catch((error: unknown) => errors.set(checkpoint.index, error)),
    )

    const newest = steps.map(({ frontier }) => frontier.count - 1).find((index) => !errors.has(index))
    if (newest !== undefined && !this.halt) await this.#latestTurn(() => this.#raiseLatest(newest))
    if (errors.size > 0) throw errors.values().next().value
  }

  #compare(stored: Checkpoint, own: Checkpoint): void {
    if (isEqual(stored, own)) return
    const { index, root } = own
    this.halt ??= { index, localRoot: stored.root, canonicalRoot: root, keptIn: 'checkpointSyncer' }
  }

  async #sign(checkpoint: Checkpoint): Promise<void> {
    if (this.halt) return
    const { storage, names, signer } = this.#ports
    const name = names.checkpoint(checkpoint.index)
    const signature = await signer.signDigest(checkpointDigest(checkpoint))
    if (await storage.create(name, formatCheckpointFile({ checkpoint, signature }, 2))) return
    const stored = await this.read(checkpoint.index)
    if (!stored) throw new Error(`the storage refuses to create ${name}, and does not have it`)
    this.#compare(stored, checkpoint)
  }

  async #raiseLatest(index: number): Promise<void> {
    if (index <= (this.latest ?? -1)) return
    const { storage, names } = this.#ports
    if (index > indexIn(await storage.read(names.latestIndex)))
      await storage.write(names.latestIndex, `${index}`)
    this.latest = index
  }
}

/** -1 for a file that is missing or damaged. */
function indexIn(text = ''): number {
  try {
    return parseLatestIndexFile(text)
  } catch {
    return -1
  }
}
