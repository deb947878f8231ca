import { type Database, luaScript } from '../database.ts'

const ASSIGN = luaScript('leases/assign')
const OFFER = luaScript('leases/offer')
const WITHDRAW = luaScript('leases/withdraw')

/** Less than a lease lasts, so that a dead replica's leases have a new owner by the time they expire. */
export const CANDIDATE_TTL_MS = 4_000

/** The leases that a replica can hold, by name. Each has the time when its work last failed there, or 0. */
export type Offers = Record<string, number>

/** By lease, the replica that should hold it. */
export type Owners = Record<string, string>

export interface Candidate {
  id: string
  /** For how long it has been offering without a break. */
  ageMs: number
  offers: Offers
}

export interface Assignment {
  /** Follows Redis's clock, so that it goes on rising after a loss of data. 0 when there is none. */
  version: number
  owners: Owners
}

export interface Survey {
  /** By Redis's clock. */
  now: number
  /** False when Redis no longer had this replica's last offers. */
  wasListed: boolean
  candidates: Candidate[]
  stored: Assignment
}

type OfferReply = [
  now: number,
  ageMs: number,
  wasListed: 0 | 1,
  others: [id: string, ageMs: number, offers: string][],
  stored: [version: string | null, owners: string | null],
]

/** Which replicas can hold which leases, and which should. Only the lease itself gives the right to write. */
export class Assignments {
  readonly #db: Database
  readonly #id: string

  constructor(db: Database, replica: string) {
    this.#db = db
    this.#id = replica
  }

  async offer(offers: Offers): Promise<Survey> {
    const id = this.#id
    const reply = await this.#db.run(OFFER, { id, offers: JSON.stringify(offers), ttlMs: CANDIDATE_TTL_MS })
    const [now, ageMs, wasListed, others, [version, owners]] = reply as OfferReply
    return {
      now,
      wasListed: wasListed === 1,
      candidates: [
        { id, ageMs, offers },
        ...others.map(([id, ageMs, json]): Candidate => ({ id, ageMs, offers: JSON.parse(json) })),
      ],
      stored: { version: Number(version), owners: JSON.parse(owners ?? '{}') },
    }
  }

  /** False, with nothing written, when `stored` is no longer what Redis has. */
  async replace(stored: Assignment, { version, owners }: Assignment): Promise<boolean> {
    const input = { replaces: `${stored.version}`, version: `${version}`, owners: JSON.stringify(owners) }
    return (await this.#db.run(ASSIGN, input)) === 1
  }

  async withdraw(): Promise<void> {
    await this.#db.run(WITHDRAW, { id: this.#id })
  }
}
