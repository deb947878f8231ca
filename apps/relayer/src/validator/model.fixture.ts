// A chain, its endpoints and a store in memory, with seeded faults, for copies of the validator's own logic.
import { checkpointDigest, type Hex, parseCheckpointFile } from '@ferry/codec'
import { type Frontier, IncrementalTree } from '@ferry/merkle'
import { pino } from 'pino'
import type { EventSource } from '../core/indexing/event-source.ts'
import { TREE_SEQUENCE } from '../core/indexing/indexed-event.ts'
import { RpcError } from '../core/rpc-error.ts'
import { Backlog } from './backlog.ts'
import { Checkpoints } from './checkpoints.ts'
import { Claims } from './claims.ts'
import { Follower } from './follower.ts'
import type { LeafCache } from './leaves.ts'
import { FILE_NAMES, type Storage } from './storage/storage.ts'
import { type Voter, Voters } from './voters.ts'

export const NAMES = FILE_NAMES.s3
const ORIGIN = 1
const HOOK: Hex = `0x${'b2'.repeat(32)}`
const SIGNATURE: Hex = `0x${'11'.repeat(64)}1b`
const REORG_PERIOD = 1
const PAGE_BLOCKS = 3

export const FAULTS = ['down', 'lags', 'wrong tree', 'wrong height', 'drops events', 'wrong events'] as const
export type Fault = (typeof FAULTS)[number] | 'pruned'

interface Block {
  leaves: { index: number; hash: Hex }[]
  frontier: Frontier
}
export type Fork = Block[]

export class Db {
  readonly files = new Map<string, string>()
  readonly leaves = new Map<number, Hex>()
}

export class World {
  now = 0
  /** The share of the requests to the storage that fail, before or after they take effect. */
  storageFailures = 0
  files = new Map<string, string>()
  /** By index, the digests that the key has signed, whether they were stored or not. */
  readonly signed = new Map<number, Set<Hex>>()
  /** The indexes of the checkpoints that have been final on some fork, by digest. */
  readonly #final = new Map<Hex, number>()
  readonly #pending = new Map<Block, [Hex, number][]>()
  /** What must never happen, and did. */
  readonly offences: string[] = []
  #seed: number
  #ids = 0

  constructor(seed: number) {
    this.#seed = seed
  }

  /** Mulberry32. */
  random(): number {
    this.#seed = (this.#seed + 0x6d2b79f5) | 0
    let mixed = Math.imul(this.#seed ^ (this.#seed >>> 15), 1 | this.#seed)
    mixed = (mixed + Math.imul(mixed ^ (mixed >>> 7), 61 | mixed)) ^ mixed
    return ((mixed ^ (mixed >>> 14)) >>> 0) / 2 ** 32
  }

  below = (bound: number): number => Math.floor(this.random() * bound)
  pick = <T>(items: readonly T[]): T => items[this.below(items.length)] as T
  newId = (): Hex => `0x${(++this.#ids).toString(16).padStart(64, 'a')}`

  newFork(): Fork {
    return [{ leaves: [], frontier: new IncrementalTree().frontier() }]
  }

  mine(fork: Fork, count = 0): void {
    const tree = new IncrementalTree(fork.at(-1)?.frontier)
    const digests: [Hex, number][] = []
    const leaves = Array.from({ length: count }, () => {
      const [index, messageId] = [tree.count, this.newId()]
      tree.append(messageId)
      digests.push([
        checkpointDigest({ origin: ORIGIN, merkleTreeHook: HOOK, root: tree.root(), index, messageId }),
        index,
      ])
      return { index, hash: messageId }
    })
    const block = { leaves, frontier: tree.frontier() }
    this.#pending.set(block, digests)
    fork.push(block)
    for (const [digest, index] of this.#pending.get(fork.at(-1 - REORG_PERIOD) as Block) ?? [])
      this.#final.set(digest, index)
  }

  sign(digest: Hex): void {
    const index = this.#final.get(digest)
    if (index === undefined) return void this.offences.push('It signed a checkpoint that was never final.')
    const digests = (this.signed.get(index) ?? new Set()).add(digest)
    this.signed.set(index, digests)
    if (digests.size > 1) this.offences.push(`It signed two checkpoints for index ${index}.`)
  }

  /** The indexes of this fork's leaves whose checkpoints are stored. */
  storedOf(fork: Fork): number[] {
    return fork.flatMap((block) =>
      (this.#pending.get(block) ?? []).flatMap(([digest, index]) => {
        const file = this.files.get(NAMES.checkpoint(index))
        return file && checkpointDigest(parseCheckpointFile(file).checkpoint) === digest ? index : []
      }),
    )
  }
}

/** One process. */
export class Copy {
  /** By endpoint. */
  faults: (Fault | undefined)[]
  /** It is killed after so many more requests of any kind. */
  life = Number.POSITIVE_INFINITY
  rpcCalls = 0
  readonly checkpoints: Checkpoints
  readonly backlog: Backlog
  readonly follower: Follower
  readonly #claims: Claims
  #isLoaded = false

  constructor(
    readonly world: World,
    public fork: Fork,
    readonly db = new Db(),
    endpoints = 1,
  ) {
    this.faults = Array(endpoints).fill(undefined)
    const storage = this.#storage(
      () => world.files,
      () => world.storageFailures,
    )
    const signDigest = async (digest: Hex): Promise<Hex> => {
      await this.#turn()
      world.sign(digest)
      return SIGNATURE
    }
    const signer = { address: HOOK, signDigest }
    this.checkpoints = new Checkpoints({
      storage,
      names: NAMES,
      signer,
      origin: ORIGIN,
      merkleTreeHook: HOOK,
      maxSignConcurrency: 3,
    })
    this.#claims = new Claims(
      storage,
      this.#storage(
        () => db.files,
        () => 0,
      ),
      HOOK,
    )
    const ports = {
      source: this.#source(),
      leaves: this.#leaves(),
      checkpoints: this.checkpoints,
      clock: { now: () => world.now, uptime: () => world.now },
      log: pino({ level: 'silent' }),
    }
    this.backlog = new Backlog(ports)
    const voters = new Voters(this.faults.map((_, at) => this.#voter(at)))
    this.follower = new Follower({
      ...ports,
      voters,
      claims: this.#claims,
      backlog: this.backlog,
      intervalMs: 2_000,
    })
  }

  /** One step of each of its loops, side by side. Returns what delayed it. */
  async step(): Promise<string | undefined> {
    const follow = async (): Promise<void> => {
      if (!this.#isLoaded) await this.#claims.load()
      this.#isLoaded = true
      await this.follower.step()
    }
    const [followed] = await Promise.allSettled([follow(), this.backlog.step()])
    return followed.status === 'rejected' ? followed.reason.message : undefined
  }

  /** Lets the other loops and copies overtake it. */
  async #turn(): Promise<void> {
    for (let turns = this.world.below(12); turns > 0; turns--) await undefined
    if (this.life-- <= 0) throw new Error('killed')
  }

  #storage(files: () => Map<string, string>, failures: () => number): Storage {
    const { world } = this
    const request = async <T>(act: () => T): Promise<T> => {
      await this.#turn()
      if (world.random() < failures()) throw new Error('the store is down')
      const result = act()
      await this.#turn()
      if (world.random() < failures()) throw new Error('the reply was lost')
      return result
    }
    return {
      read: (name) => request(() => files().get(name)),
      write: (name, text) =>
        request(() => {
          if (name.endsWith('_with_id.json')) world.offences.push(`It wrote ${name} with no condition.`)
          files().set(name, text)
        }),
      create: (name, text) => request(() => !files().has(name) && Boolean(files().set(name, text))),
    }
  }

  #leaves(): LeafCache {
    const { leaves } = this.db
    return {
      put: async (found) => {
        await this.#turn()
        for (const { index, hash } of found) leaves.set(index, hash)
      },
      read: async (start, end) => {
        await this.#turn()
        const found = Array.from({ length: end - start }, (_, at) => leaves.get(start + at))
        return found.includes(undefined) ? undefined : (found as Hex[])
      },
    }
  }

  async #ask(endpoint: number): Promise<{ fault: Fault | undefined; blocks: Fork }> {
    await this.#turn()
    this.rpcCalls++
    const fault = this.faults[endpoint]
    if (fault === 'down') throw new RpcError('other', 'down')
    return {
      fault,
      blocks: fault === 'lags' ? this.fork.slice(0, Math.max(1, this.fork.length - 4)) : this.fork,
    }
  }

  #voter(endpoint: number): Voter {
    return {
      endpoint: { url: `http://rpc${endpoint}`, headers: {} },
      name: `rpc${endpoint}`,
      tip: async () => {
        const { fault, blocks } = await this.#ask(endpoint)
        const number = blocks.length - 1 + (fault === 'wrong height' ? this.world.pick([-5, 1, 9]) : 0)
        return { head: { number }, height: Math.max(-1, number - REORG_PERIOD) }
      },
      frontier: async (block) => {
        const { fault, blocks } = await this.#ask(endpoint)
        const frontier = (block === 'latest' ? blocks.at(-1) : blocks[block])?.frontier
        if (!frontier) throw new RpcError('unknown-block', 'no such block')
        if (fault !== 'wrong tree') return frontier
        return { count: frontier.count + this.world.below(2), branch: frontier.branch.map(this.world.newId) }
      },
    }
  }

  #source(): EventSource {
    const read: EventSource['read'] = async (span, { rotation = 0 }) => {
      const { fault, blocks } = await this.#ask(rotation % this.faults.length)
      const from = Math.max(span.from, span.to - PAGE_BLOCKS + 1)
      if (fault === 'pruned' && from < blocks.length - 2 * PAGE_BLOCKS) throw new RpcError('pruned', 'pruned')
      const events = blocks.slice(from, span.to + 1).flatMap(({ leaves }, at) =>
        leaves
          .filter(() => fault !== 'drops events' || this.world.random() < 0.5)
          .map(({ index, hash }) => ({
            block: from + at,
            event: {
              kind: 'fact' as const,
              id: fault === 'wrong events' ? this.world.newId() : hash,
              name: 'leaf',
              value: index,
              position: { sequence: TREE_SEQUENCE, index },
            },
          })),
      )
      return { from, to: span.to, events }
    }
    return { read } as EventSource
  }
}
