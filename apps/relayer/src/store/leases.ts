import { randomUUID } from 'node:crypto'
import { sleep } from '@ferry/io/timing'
import pLimit from 'p-limit'
import type { LeaseRole } from '../core/stores.ts'
import { type Database, luaScript } from './database.ts'

const ACQUIRE = luaScript('leases/acquire')
const RENEW = luaScript('leases/renew')
const SURRENDER = luaScript('leases/surrender')

const TTL_MS = 5_000
const RENEW_MS = 1_000
/** When Redis has lost writes, their author goes first for this long: it remembers what it sent. */
const DEFERENCE_MS = 4_000

export const leaseName = (role: LeaseRole, domain: number): string => `${role}:${domain}`
export const domainOfLease = (name: string): number => Number(name.split(':')[1])

export interface Fence {
  name: string
  token: string
  writes: number
}

export class LeaseLostError extends Error {
  override readonly name = 'LeaseLostError'
}

/**
 * The right to be the one writer. Any doubt about a write ends it, a lost reply and a Redis that has
 * forgotten a write included, so the next holder always starts from what Redis really has.
 */
export class Lease {
  /** Whether Redis lacks writes that this replica made when it held the lease before. */
  readonly lostWrites: boolean
  readonly #db: Database
  readonly #fence: Fence
  readonly #turns = pLimit(1)
  readonly #ended = new AbortController()
  readonly #onWrite: () => void

  constructor(db: Database, fence: Fence, lostWrites: boolean, onWrite: () => void) {
    this.lostWrites = lostWrites
    this.#onWrite = onWrite
    this.#db = db
    this.#fence = fence
    void this.#keep()
  }

  get signal(): AbortSignal {
    return this.#ended.signal
  }

  /** `script` must answer `null` when the fence does not hold, and otherwise advance it. */
  write<T>(script: (fence: Fence) => Promise<T | null>): Promise<T> {
    return this.#turns(async () => {
      const result = await this.#guarded(script)
      this.#fence.writes++
      this.#onWrite()
      return result
    })
  }

  async release(): Promise<void> {
    this.#ended.abort(new LeaseLostError('released'))
    await this.#db.run(SURRENDER, this.#fence).catch(() => undefined)
  }

  async #keep(): Promise<void> {
    const renew = (fence: Fence): Promise<unknown> => this.#db.run(RENEW, { fence, ttlMs: TTL_MS })
    while (!this.signal.aborted) {
      await sleep(RENEW_MS, this.signal)
      await this.#turns(() => this.#guarded(renew)).catch(() => undefined)
    }
  }

  async #guarded<T>(script: (fence: Fence) => Promise<T | null>): Promise<T> {
    this.signal.throwIfAborted()
    try {
      const result = await script(this.#fence)
      if (result === null) throw new LeaseLostError('it expired, or Redis lost data')
      return result
    } catch (error) {
      this.#ended.abort(error)
      throw error
    }
  }
}

export class Leases {
  readonly #db: Database
  readonly #replica: string
  /** The fence's count when another replica was last found to hold a lease. */
  readonly #seen = new Map<string, { writes: number; deferUntil?: number }>()
  /** The fence under which this replica last wrote. */
  readonly #latest = new Map<string, Fence>()

  constructor(db: Database, replica: string) {
    this.#db = db
    this.#replica = replica
  }

  /** `undefined` while another replica holds it. */
  acquire(role: LeaseRole, domain: number): Promise<Lease | undefined> {
    return this.acquireNamed(leaseName(role, domain))
  }

  /** For work that belongs to no chain. */
  async acquireNamed(name: string): Promise<Lease | undefined> {
    const token = `${this.#replica} ${randomUUID()}`
    const seen = this.#seen.get(name) ?? { writes: 0 }
    const atLeast = performance.now() < (seen.deferUntil ?? Number.POSITIVE_INFINITY) ? seen.writes : 0
    const reply = await this.#db.run(ACQUIRE, { name, token, atLeast, ttlMs: TTL_MS })
    const [acquired, writes] = reply as [0 | 1, number]
    if (acquired) {
      this.#seen.delete(name)
      const fence = { name, token, writes }
      const lostWrites = writes <= (this.#latest.get(name)?.writes ?? 0)
      // A holder's first write puts back what was lost, and until then the loss stands.
      const follow = (): unknown => this.#latest.set(name, fence)
      if (!lostWrites) follow()
      return new Lease(this.#db, fence, lostWrites, follow)
    }
    this.#seen.set(
      name,
      writes < atLeast ? { deferUntil: performance.now() + DEFERENCE_MS, ...seen } : { writes },
    )
    return undefined
  }

  /** The replica that holds a lease now. */
  async holder(role: LeaseRole, domain: number): Promise<string | undefined> {
    return (await this.#db.redis.get(this.#db.key(`lease:${leaseName(role, domain)}`)))?.split(' ')[0]
  }
}
