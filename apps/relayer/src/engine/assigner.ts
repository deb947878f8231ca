import { isDeepStrictEqual } from 'node:util'
import { WakeableSleep } from '@ferry/io/timing'
import { type Assignment, CANDIDATE_TTL_MS, type Offers } from '../store/replicas/assignments.ts'
import { assign } from './assignment.ts'
import type { EngineParts } from './engine-parts.ts'

type AssignerParts = Pick<EngineParts, 'replica' | 'loops' | 'store'>

const TICK_MS = 500

/** Offers this replica for leases, keeps the shared assignment up to date, and says which leases are this replica's. */
export class Assigner {
  readonly #parts: AssignerParts
  readonly #pause = new WakeableSleep()
  readonly #offers: Offers = {}
  readonly #listeners = new Map<string, () => void>()
  #current: Assignment = { version: 0, owners: {} }
  #peers: string[] = []
  #awaitsPeersUntil = 0

  constructor(parts: AssignerParts) {
    this.#parts = parts
  }

  /** `onChange` is called when the lease becomes this replica's, or another's. */
  offer(lease: string, onChange: () => void): void {
    this.#listeners.set(lease, onChange)
    this.setFailedAt(lease, 0)
  }

  /** Leaves the lease to the other replicas. */
  withdraw(lease: string): void {
    this.#listeners.delete(lease)
    delete this.#offers[lease]
    this.#pause.wake()
  }

  /** A replica that has not failed at a lease, or failed earlier, is preferred. 0 says that it works here. */
  setFailedAt(lease: string, time: number): void {
    if (this.#offers[lease] === time) return
    this.#offers[lease] = time
    this.#pause.wake()
  }

  isMine(lease: string): boolean {
    return this.#current.owners[lease] === this.#parts.replica
  }

  /** When `signal` aborts, the other replicas are told to share out this one's leases. */
  async run(signal: AbortSignal): Promise<void> {
    const { store, loops } = this.#parts
    store.notifications.onAssignment(this.#pause.wake)
    await loops.run({ name: 'leases', signal, pause: this.#pause, step: () => this.#step() })
    await store.assignments.withdraw().catch(() => undefined)
  }

  async #step(): Promise<number> {
    const { assignments } = this.#parts.store
    const { clock } = this.#parts.loops
    const { now, wasListed, candidates, stored } = await assignments.offer({ ...this.#offers })
    if (stored.version > this.#current.version) this.#adopt(stored)

    // After an outage or a loss of data, the other replicas are missing only because they have not reconnected yet.
    if (!wasListed) this.#awaitsPeersUntil = clock.uptime() + CANDIDATE_TTL_MS
    const present = candidates.map(({ id }) => id)
    if (clock.uptime() < this.#awaitsPeersUntil && this.#peers.some((id) => !present.includes(id)))
      return TICK_MS
    this.#awaitsPeersUntil = 0
    this.#peers = present

    const owners = assign(this.#current.owners, candidates)
    if (stored.version === this.#current.version && isDeepStrictEqual(owners, stored.owners)) return TICK_MS
    const next = { version: Math.max(now, this.#current.version + 1), owners }
    if (!(await assignments.replace(stored, next))) return 0
    this.#adopt(next)
    return TICK_MS
  }

  #adopt(assignment: Assignment): void {
    const before = this.#current.owners
    this.#current = assignment
    for (const [lease, onChange] of this.#listeners)
      if (this.isMine(lease) !== (before[lease] === this.#parts.replica)) onChange()
  }
}
