import { type SteadyClock, systemClock } from '../../support/clock.ts'
import { type Database, luaScript } from '../database.ts'

const SHARE_TIME = luaScript('deployment/share-time')

/** Replicas tell the time every second. Of a longer silence, nobody knows how much was a step of Redis's clock. */
const FRESH_MS = 10_000
/** A replica that is behind the others by less than this is left so. */
const BEHIND_MS = 250
/** A reply that is read late makes the others seem behind, so a new replica goes back only for more than this. */
const AHEAD_MS = 5_000
/** A stored time that is this far in the future was a wrong date, and is not carried on. */
const WRONG_DATE_MS = 7 * 86_400_000

/** What the replicas' clock shows at least, and whether one of them is running. */
export interface Reading {
  time: number
  isLive: boolean
}

/** A new replica takes the time of those that run. With none, it takes its host's, unless that has gone back. */
function timeAtStart(own: number, { time, isLive }: Reading): number {
  if (isLive && own - time > AHEAD_MS) return time
  return isLive || time - own < WRONG_DATE_MS ? Math.max(own, time) : own
}

/** Keeps the replicas' clocks together, so that a time which one has stored means the same to all. */
export class SharedTime {
  readonly #db: Database
  readonly #clock: SteadyClock

  constructor(db: Database, clock: SteadyClock = systemClock) {
    this.#db = db
    this.#clock = clock
  }

  /** Call before this replica stores any time. */
  async join(): Promise<void> {
    const reading = await this.#exchange(undefined)
    const own = this.#clock.now()
    this.#clock.set(reading ? timeAtStart(own, reading) : own)
  }

  /** Tells this replica's time, and catches up with one that is ahead. */
  async follow(): Promise<void> {
    const reading = await this.#exchange(this.#clock.now())
    if (reading && reading.time - this.#clock.now() > BEHIND_MS) this.#clock.set(reading.time)
  }

  async #exchange(time: number | undefined): Promise<Reading | undefined> {
    const reply = await this.#db.run(SHARE_TIME, { time: time?.toString() })
    if (!reply) return undefined
    const [told, ageMs, hasReplicas] = reply as [number, number, 0 | 1]
    const isFresh = ageMs >= 0 && ageMs < FRESH_MS
    return { time: told + (isFresh ? ageMs : 0), isLive: isFresh && hasReplicas === 1 }
  }
}
