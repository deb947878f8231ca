import { type Address, addressWord, word } from '@ferry/codec'
import { describeFailure, returning, selector } from '../calls.ts'
import type { ChainReader } from '../types.ts'
import type { Validator } from './validator.ts'

const GET_LOCATIONS = selector('getAnnouncedStorageLocations(address[])')
/** The soonest that a missing or failed answer is asked for again. */
export const REREAD_MS = 3_000

const asLocations = returning(
  (abi) => abi.array('validators', () => abi.array('locations', () => abi.text('location')))[0],
)

interface Lookup {
  startedAt: number
  done: Promise<void>
  failed: boolean
}

/** Keeps validators' locations in step with the origin's `ValidatorAnnounce`. */
export class Announcements {
  readonly #origin: ChainReader
  readonly #contract: Address
  #lookups = new WeakMap<Validator, Lookup>()

  constructor(origin: ChainReader, contract: Address) {
    this.#origin = origin
    this.#contract = contract
  }

  /** Rejects only when the origin cannot be asked and no location is known from before. */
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

  /** One call per validator, so that one with an enormous announcement cannot fail the others' read. */
  async #read(validator: Validator): Promise<string[] | undefined> {
    const result = await this.#origin.read(
      this.#contract,
      `${GET_LOCATIONS}${word(32)}${word(1)}${addressWord(validator.address)}`,
    )
    const locations = asLocations(result)
    if (!locations)
      validator.noteUnreadableAnnouncement(`ValidatorAnnounce ${this.#contract} ${describeFailure(result)}`)
    return locations
  }
}
