import { type Hex, isHex } from '@ferry/codec'
import { type Frontier, MAX_LEAVES, TREE_DEPTH } from '@ferry/merkle'
import { StartError } from '../support/exit.ts'
import type { Storage } from './storage/storage.ts'
import { isSame, type Tree } from './trees.ts'

const RECORD = 'claim.json'
const claimName = (serial: number): string => `ferry/claim_${serial}.json`

interface Claim extends Tree {
  serial: number
  hook: Hex
  /** Only in the first claim. */
  start?: Frontier
}

/** A tree that the validator is bound to, and where that is written. */
export interface Anchor extends Tree {
  keptIn: 'checkpointSyncer' | 'db'
}

const isFrontier = ({ count, branch }: Frontier): boolean =>
  Number.isInteger(count) &&
  count >= 0 &&
  count <= MAX_LEAVES &&
  branch.length === TREE_DEPTH &&
  branch.every((node) => isHex(node, 32))

function parseClaim(text: string): Claim | undefined {
  try {
    const claim: Claim = JSON.parse(text)
    const { serial, hook, block, start = claim } = claim
    const isSound =
      [serial, block].every(Number.isSafeInteger) && isHex(hook, 32) && [claim, start].every(isFrontier)
    return isSound ? claim : undefined
  } catch {
    return undefined
  }
}

/**
 * What keeps one key from signing two checkpoints for an index. Before it signs any checkpoint of a tree, a validator
 * claims that tree: it creates the next of a numbered row of files, and may do so only for a tree that extends the
 * last. Of two copies only one can create a number, and the other is then bound by it. So all that is ever signed
 * lies in one tree, whatever is killed when. `db` keeps the last claim too, in case the storage is emptied or replaced.
 */
export class Claims {
  /** The next tree must extend all of these. */
  anchors: Anchor[] = []
  /** The frontier that the first claim was built on. Events have given every leaf since. */
  start: Frontier | undefined
  readonly #storage: Storage
  readonly #db: Storage
  readonly #hook: Hex
  #newest: Claim | undefined
  #recorded: Claim | undefined

  constructor(storage: Storage, db: Storage, hook: Hex) {
    this.#storage = storage
    this.#db = db
    this.#hook = hook
  }

  /** Finds the last claim by doubling and then halving, as a store need not be able to list. */
  async load(): Promise<void> {
    let newest: Claim | undefined
    let absent = Number.POSITIVE_INFINITY
    for (let present = -1; present + 1 < absent; ) {
      const serial = Number.isFinite(absent) ? Math.ceil((present + absent) / 2) : 2 * present + 2
      const claim = await this.#readClaim(serial)
      if (claim) [newest, present] = [claim, serial]
      else absent = serial
    }
    this.#newest = newest
    this.anchors = newest ? [{ ...newest, keptIn: 'checkpointSyncer' }] : []

    const recorded = await this.#read(this.#db, 'db', RECORD)
    if (!recorded) return
    const stored =
      recorded.serial <= (newest?.serial ?? -1) ? await this.#readClaim(recorded.serial) : undefined
    if (!stored || !isSame(stored, recorded)) this.anchors.push({ ...recorded, keptIn: 'db' })
  }

  /** `tree` must extend `start` and every anchor. Returns false if another copy was first: its claim is an anchor now. */
  async claim({ branch, count, block }: Tree, start: Frontier): Promise<boolean> {
    let newest = this.#newest
    if (!newest || count > newest.count) {
      const place = newest
        ? { serial: newest.serial + 1 }
        : { serial: 0, start: { count: start.count, branch: start.branch } }
      newest = { ...place, hook: this.#hook, count, block, branch }
      if (!(await this.#storage.create(claimName(newest.serial), JSON.stringify(newest)))) {
        await this.#adopt(newest.serial)
        return false
      }
    }
    this.#newest = newest
    this.anchors = [{ ...newest, keptIn: 'checkpointSyncer' }]
    if (this.#recorded !== newest) await this.#db.write(RECORD, JSON.stringify(newest))
    this.#recorded = newest
    return true
  }

  async #adopt(serial: number): Promise<void> {
    const rival = await this.#readClaim(serial)
    if (!rival) throw new Error(`the storage refuses to create ${claimName(serial)}, and does not have it`)
    this.#newest = rival
    this.anchors.push({ ...rival, keptIn: 'checkpointSyncer' })
  }

  async #readClaim(serial: number): Promise<Claim | undefined> {
    const claim = await this.#read(this.#storage, 'checkpointSyncer', claimName(serial))
    if (serial === 0) this.start = claim?.start
    return claim && { ...claim, serial }
  }

  async #read(storage: Storage, key: Anchor['keptIn'], name: string): Promise<Claim | undefined> {
    const text = await storage.read(name)
    if (text === undefined) return undefined
    const claim = parseClaim(text)
    if (claim?.hook === this.#hook) return claim
    throw new StartError([
      claim
        ? `${key}: ${name} is for the merkle tree hook ${claim.hook}. Give each hook a folder of its own.`
        : `${key}: ${name} is damaged, so what was signed is unknown. Restore it, or delete it if the other of db and the storage is whole.`,
    ])
  }
}
