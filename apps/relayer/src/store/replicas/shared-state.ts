import { chunk } from '../../support/collections.ts'
import { type Database, luaScript, PAGE } from '../database.ts'

const TURN = luaScript('limits/turn')
const PAUSE = luaScript('limits/pause')
const RESERVE = luaScript('limits/reserve')
const RESTORE_CLAIMS = luaScript('limits/restore-claims')

/** A share of a total that may be used in any `windowMs`. Sums are exact up to 2^53. */
export interface Claim {
  id: string
  amount: bigint
  limit: bigint
  windowMs: number
  /** Only asks whether it would be granted. */
  dryRun: boolean
}

/** A granted claim as Redis holds it: its id and amount, and when it was last made. */
interface HeldClaim {
  claim: string
  at: number
}

/** Limits that hold across all replicas. */
export class Limiter {
  readonly #db: Database

  constructor(db: Database) {
    this.#db = db
  }

  /**
   * Turns are `intervalMs` apart. Returns how far off the next free one is, which is taken only if that is
   * within `patienceMs`.
   */
  async turn(name: string, intervalMs: number, patienceMs: number): Promise<number> {
    return Number(await this.#db.run(TURN, { name, intervalMs: Math.ceil(intervalMs), patienceMs }))
  }

  /** Gives out no turn for this long. */
  async pause(name: string, ms: number): Promise<void> {
    await this.#db.run(PAUSE, { name, ms })
  }

  /** Whether the claim is granted. Making it again renews it, and takes nothing more. */
  async reserve(name: string, { amount, limit, ...claim }: Claim): Promise<boolean> {
    return (await this.#db.run(RESERVE, { name, ...claim, amount: `${amount}`, limit: `${limit}` })) === 1
  }

  async claims(name: string): Promise<HeldClaim[]> {
    const found = new Map<string, number>()
    let cursor = '0'
    do {
      const [next, entries] = await this.#db.redis.zscan(this.#db.key(`limit:${name}`), cursor, 'COUNT', PAGE)
      for (const [claim = '', at] of chunk(entries, 2)) found.set(claim, Number(at))
      cursor = next
    } while (cursor !== '0')
    return [...found].map(([claim, at]) => ({ claim, at }))
  }

  /** Puts claims back, whatever the limit. Returns how many were missing. */
  async restoreClaims(name: string, claims: readonly HeldClaim[], windowMs: number): Promise<number> {
    let missing = 0
    for (const page of chunk(claims, PAGE))
      missing += Number(await this.#db.run(RESTORE_CLAIMS, { name, claims: page, windowMs }))
    return missing
  }
}

/** Answers of outside services that one replica has had and another may need. Losing one costs a request. */
export class Memos {
  readonly #db: Database

  constructor(db: Database) {
    this.#db = db
  }

  async get(name: string): Promise<string | undefined> {
    return (await this.#db.redis.get(this.#db.key(`memo:${name}`))) ?? undefined
  }

  async set(name: string, value: string, keepMs: number): Promise<void> {
    await this.#db.redis.set(this.#db.key(`memo:${name}`), value, 'PX', keepMs)
  }
}

/** What a protocol shares with the other replicas. */
export interface Shared {
  limiter: Pick<Limiter, 'turn' | 'pause' | 'reserve'>
  memos: Pick<Memos, 'get' | 'set'>
}
