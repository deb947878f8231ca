import { within } from '@ferry/io/timing'
import type { StorageLocationsReader } from '../types/readers.ts'
import type { Validator } from './validator.ts'

/** The soonest that a missing or failed answer is asked for again. */
export const REREAD_MS = 3_000
/** How long polls wait for a validator's first read. */
const FIRST_READ_PATIENCE_MS = 1_000

interface Lookup {
  startedAt: number
  done: Promise<void>
  failed: boolean
}

/** Keeps validators' locations in step with what they have announced on the origin. */
export class Announcements {
  readonly #reader: StorageLocationsReader
  #lookups = new WeakMap<Validator, Lookup>()

  constructor(reader: StorageLocationsReader) {
    this.#reader = reader
  }

  /** Rejects only when the request to the origin fails and no location is known from before. */
  load(validator: Validator, maxAgeMs: number): Promise<void> {
    const last = this.#lookups.get(validator)
    const now = performance.now()
    if (last && now - last.startedAt < (last.failed ? REREAD_MS : maxAgeMs)) return last.done
    const lookup: Lookup = {
      startedAt: now,
      failed: false,
      done: this.#read(validator).then(
        (locations) => {
          lookup.failed = !locations
          // Announcements only ever grow, so a shorter list comes from a lagging node or an older read.
          if (locations && locations.length >= validator.announced.length) validator.announce(locations)
        },
        (error: unknown) => {
          lookup.failed = true
          if (!validator.hasLocation) throw error
        },
      ),
    }
    this.#lookups.set(validator, lookup)
    return lookup.done
  }

  /** As `load`, for a poll: it never rejects, and a read that is slow goes on without it. */
  async loadBriefly(validator: Validator, maxAgeMs: number): Promise<void> {
    const isRepeat = this.#lookups.has(validator) || validator.hasLocation
    const done = this.load(validator, maxAgeMs).catch(() => {})
    if (!isRepeat) await within(done, FIRST_READ_PATIENCE_MS)
  }

  forget(): void {
    this.#lookups = new WeakMap()
  }

  async #read(validator: Validator): Promise<readonly string[] | undefined> {
    const answer = await this.#reader.storageLocations(validator.address)
    if (answer.ok) return answer.value
    validator.noteUnreadableAnnouncement(answer.problem)
    return undefined
  }
}
