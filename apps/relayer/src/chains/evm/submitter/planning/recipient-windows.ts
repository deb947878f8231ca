import { LRUCache } from 'lru-cache'
import type { Hex } from 'viem'
import { Urgency } from '../../../../core/record.ts'
import type { ReadyRecord } from './ready-record.ts'

/** Two full batches. */
const FIRST_WINDOW = 64
/** So that the third pass of a burst is not limited. */
const EARNED_BY_PASSING = 4
const REMEMBERED = { max: 10_000, ttl: 60_000 }

export interface Turns {
  fitting: ReadyRecord[]
  /** New messages beyond the window of a recipient whose calls have lately been rejected. They hold up the line. */
  crowding: ReadyRecord[]
}

/**
 * How many of each recipient's calls may be simulated at once. Calls that fail can keep a node busy for long at no
 * cost to their sender, so a window grows only with calls that pass.
 */
export class RecipientWindows {
  readonly #earned = new LRUCache<Hex, number>(REMEMBERED)
  readonly #rejected = new LRUCache<Hex, true>(REMEMBERED)

  notePassed(recipient: Hex): void {
    this.#earned.set(recipient, (this.#earned.get(recipient) ?? 0) + EARNED_BY_PASSING)
  }

  noteRejected(recipient: Hex): void {
    this.#rejected.set(recipient, true)
    const earned = this.#earned.get(recipient)
    if (earned) this.#earned.set(recipient, Math.floor(earned / 2))
  }

  /** The first of each recipient's `records` fit, beside those being simulated. A window holds any one batch. */
  turns(records: readonly ReadyRecord[], simulating: readonly ReadyRecord[], batchSize: number): Turns {
    const room = new Map<Hex, number>()
    const take = ({ message: { recipient } }: ReadyRecord): boolean => {
      const left =
        room.get(recipient) ?? Math.max(FIRST_WINDOW, batchSize) + (this.#earned.get(recipient) ?? 0)
      room.set(recipient, left - 1)
      return left > 0
    }
    for (const record of simulating) take(record)
    const turns: Turns = { fitting: [], crowding: [] }
    for (const record of records) {
      if (take(record)) turns.fitting.push(record)
      else if (record.urgency === Urgency.fresh && this.#rejected.has(record.message.recipient))
        turns.crowding.push(record)
    }
    return turns
  }
}
