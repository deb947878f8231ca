import type { StorageLocationsReader } from '../types/readers.ts'
import type { Validator } from './validator.ts'

/** The soonest that a missing or failed answer is asked for again. */
export const REREAD_MS = 3_000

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
