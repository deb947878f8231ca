import { LRUCache } from 'lru-cache'
import type { Envelope, Urgency } from './record.ts'

/** The messages from one sender to one recipient. */
export type Flow = Pick<Envelope, 'originDomain' | 'sender' | 'recipient'>

/** Every turn is below this. A queue that never empties for so many turns serves the rest in order of arrival. */
export const TURNS = 500_000
/** What a message is taken to cost until its flow has been charged more. */
const LEAST_COST_MS = 1
/** One turn holds a batch of a flow's cheap messages. */
const TURN_MS = 32
/** How far one charge moves a flow's cost. */
const CHARGE_WEIGHT = 1 / 4
const REMEMBERED_COSTS = { max: 1_000, ttl: 60_000 }

const keyOf = ({ originDomain, sender, recipient }: Flow): string => `${originDomain}${sender}${recipient}`

export const partiesOf = ({ originDomain, sender, recipient }: Flow): [sender: string, recipient: string] => [
  `${originDomain}${sender}`,
  recipient,
]

/** Start-time fair queueing. Its clock is virtual: it shows the turn of the queue's first message. */
class Bookings {
  #clockMs = 0
  readonly #flows = new Map<string, { parties: string[]; bookedUntilMs: number }>()
  /** How many of those flows each sender and each recipient has. */
  readonly #flowCounts = new Map<string, number>()

  book(flow: Flow, costMs: number): number {
    const booking = this.#flows.get(keyOf(flow)) ?? this.#open(flow)
    // A party's flows split one share, so more senders or more recipients buy no more turns.
    const sharers = Math.max(...booking.parties.map((party) => this.#flowCounts.get(party) ?? 1))
    booking.bookedUntilMs = Math.max(booking.bookedUntilMs, this.#clockMs) + costMs * sharers
    return Math.min(Math.floor((booking.bookedUntilMs - costMs) / TURN_MS), TURNS - 1)
  }

  advance(turn: number): void {
    if (turn * TURN_MS === this.#clockMs) return
    this.#clockMs = turn * TURN_MS
    for (const [key, { parties, bookedUntilMs }] of this.#flows) {
      if (bookedUntilMs > this.#clockMs) continue
      this.#flows.delete(key)
      this.#count(parties, -1)
    }
  }

  #open(flow: Flow): { parties: string[]; bookedUntilMs: number } {
    const booking = { parties: partiesOf(flow), bookedUntilMs: 0 }
    this.#flows.set(keyOf(flow), booking)
    this.#count(booking.parties, 1)
    return booking
  }

  #count(parties: readonly string[], change: number): void {
    for (const party of parties) {
      const count = (this.#flowCounts.get(party) ?? 0) + change
      if (count > 0) this.#flowCounts.set(party, count)
      else this.#flowCounts.delete(party)
    }
  }
}

/**
 * Gives each message for one destination its turn. Served by urgency and then by turn, flows with a backlog get equal
 * time, and a flow with none is served in the present turn. The messages themselves are kept elsewhere.
 */
export class FairQueue {
  readonly #bookings = new Map<Urgency, Bookings>()
  readonly #costsMs = new LRUCache<string, number>(REMEMBERED_COSTS)

  book(flow: Flow, urgency: Urgency): number {
    return this.#of(urgency).book(flow, this.#costsMs.get(keyOf(flow)) ?? LEAST_COST_MS)
  }

  /** `turn` is that of the first message of this urgency. With none left, turns start again from 0. */
  advance(urgency: Urgency, turn: number | undefined): void {
    if (turn === undefined) this.#bookings.delete(urgency)
    else this.#of(urgency).advance(turn)
  }

  /** What one message was measured to cost. It prices the flow's later bookings, and moves none that is made. */
  charge(flow: Flow, ms: number): void {
    const key = keyOf(flow)
    const before = this.#costsMs.get(key) ?? LEAST_COST_MS
    const costMs = before + (ms - before) * CHARGE_WEIGHT
    if (costMs > LEAST_COST_MS) this.#costsMs.set(key, costMs)
    else this.#costsMs.delete(key)
  }

  #of(urgency: Urgency): Bookings {
    const bookings = this.#bookings.get(urgency) ?? new Bookings()
    this.#bookings.set(urgency, bookings)
    return bookings
  }
}
