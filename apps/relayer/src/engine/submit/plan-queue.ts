import type { Hex } from '@ferry/codec'
import { within } from '@ferry/io/timing'
import { LRUCache } from 'lru-cache'
import { type Change, Urgency } from '../../core/record.ts'
import type { ReadyRecord } from '../../core/sending/tx-adapter.ts'
import { chunk, groupBy } from '../../support/collections.ts'
import type { Lane } from './lane.ts'
import type { Allowances } from './ledger.ts'
import { needsOwnTransaction, type Planned, type Planner } from './planner.ts'
import type { SubmitPorts } from './ports.ts'
import { PATIENCE_MS } from './tasks.ts'

/** How many simulations one pass starts. What follows waits its turn in the order of the ready messages. */
export const PER_PASS = { batches: 8, lone: 32 }
/**
 * How many simulations a recipient may have under way until one of its calls has passed, and after one has not. Calls
 * that fail can keep a node busy for long at no cost to their sender, and show that only once they have been tried.
 */
const UNPROVEN = { batches: 2, lone: 8 }
/** The gas limit of an older plan is not trusted. */
const MAX_AGE_MS = 20_000

export interface Assignment {
  group: readonly ReadyRecord[]
  lane: Lane
  /** The nonce that it is to take, if that is not the lane's next. */
  opening?: number
}

export interface QueuedPlan extends Planned, Omit<Assignment, 'group'> {
  /** How many of Ferry's transactions had been mined when its simulation began. */
  minedNonces: number
  at: number
}

/**
 * What to try as one transaction each, in the order of `records`. A call that hangs or fails holds up its batch, so
 * retries share none with new messages, and nor does a recipient or a sender that can fill batches of its own.
 */
export function groupsOf(records: readonly ReadyRecord[], maxSize: number): ReadyRecord[][] {
  const flows = (['recipient', 'sender'] as const).map((side) => ({
    side,
    members: groupBy(records, ({ message }) => message[side]),
  }))
  const companyOf = (record: ReadyRecord): string => {
    const { message, urgency } = record
    if (maxSize === 1 || needsOwnTransaction(record)) return message.id
    const flood = flows.find(({ side, members }) => (members.get(message[side])?.length ?? 0) >= maxSize)
    return `${urgency === Urgency.retry} ${flood && message[flood.side]}`
  }
  // Even sizes, so that no remainder pays for a transaction of its own.
  const groups = [...groupBy(records, companyOf).values()].flatMap((company) =>
    chunk(company, Math.ceil(company.length / Math.ceil(company.length / maxSize))),
  )
  const places = new Map(records.map((record, at) => [record, at]))
  const placeOf = ([first]: ReadyRecord[]): number => places.get(first as ReadyRecord) ?? 0
  const room = { ...PER_PASS }
  return groups
    .sort((a, b) => placeOf(a) - placeOf(b))
    .filter(({ length }) => room[length > 1 ? 'batches' : 'lone']-- > 0)
}

interface Planning {
  lane: Lane
  group: readonly ReadyRecord[]
  /** Its messages that have neither a plan nor a rejection yet. */
  open: Set<Hex>
  startedAt: number
  done?: Promise<void>
}

/** Simulates groups of messages side by side, so that one that hangs holds up only its own messages. */
export class PlanQueue {
  readonly #planner: Planner
  readonly #ports: Pick<SubmitPorts, 'clock' | 'onSimulated'>
  readonly #wake: () => void
  readonly #running = new Set<Planning>()
  readonly #passing = new LRUCache<Hex, true>({ max: 1_000 })
  #plans: QueuedPlan[] = []
  #rejections: Change[] = []
  #failure: unknown

  /** `wake` is called when a result comes that no pass is waiting for. */
  constructor(planner: Planner, ports: Pick<SubmitPorts, 'clock' | 'onSimulated'>, wake: () => void) {
    this.#planner = planner
    this.#ports = ports
    this.#wake = wake
  }

  /** The messages that are being simulated, or whose result has not been taken. */
  get busy(): Set<Hex> {
    const decided = [...this.#plans.flatMap(({ items }) => items), ...this.#rejections]
    return new Set([
      ...[...this.#running].flatMap(({ open }) => [...open]),
      ...decided.map(({ record }) => record.message.id),
    ])
  }

  /** Whether a simulation is under way, or has a result, for this lane's opening. */
  isFilling(lane: Lane): boolean {
    return [...this.#running, ...this.#plans].some((work) => work.lane === lane && 'opening' in work)
  }

  /** Does nothing for a group whose recipient has its fill of simulations: those messages stay ready. */
  start({ group, ...place }: Assignment, allowances: Allowances, minedNonces: number): void {
    if (place.opening === undefined && this.#isCrowding(group)) return
    const { lane } = place
    const { clock, onSimulated } = this.#ports
    const startedAt = clock.uptime()
    const planning: Planning = {
      ...place,
      group,
      open: new Set(group.map(({ message }) => message.id)),
      startedAt,
    }
    const decided = (results: readonly Pick<Change, 'record'>[]): void => {
      for (const { record } of results) planning.open.delete(record.message.id)
      if (clock.uptime() - startedAt >= PATIENCE_MS) this.#wake()
    }
    const accept = (planned: Planned): void => {
      this.#plans.push({ ...planned, ...place, minedNonces, at: clock.uptime() })
      for (const { record } of planned.items) {
        onSimulated?.(record.message, 0)
        this.#passing.set(record.message.recipient, true)
      }
      decided(planned.items)
    }
    const reject = (change: Change): void => {
      this.#rejections.push(change)
      this.#passing.delete(change.record.message.recipient)
      onSimulated?.(change.record.message, (clock.uptime() - startedAt) / group.length)
      decided([change])
    }
    const funds = lane.pending.length === 0 ? lane.available : undefined
    this.#running.add(planning)
    planning.done = this.#planner
      .plan(group, { signer: lane.signer, allowances, funds, accept, reject })
      .catch((error: unknown) => {
        this.#failure = error
      })
      .then(() => void this.#running.delete(planning))
  }

  /** What has been decided. A slow simulation is left to a later pass. `failure` is the error of one with no result. */
  async take(): Promise<{ plans: QueuedPlan[]; rejections: Change[]; failure: unknown }> {
    const { clock } = this.#ports
    await Promise.all(
      [...this.#running].map(
        ({ done, startedAt }) => done && within(done, startedAt + PATIENCE_MS - clock.uptime()),
      ),
    )
    const plans = this.#plans.filter(({ at }) => clock.uptime() - at < MAX_AGE_MS)
    const taken = { plans, rejections: this.#rejections, failure: this.#failure }
    this.#plans = []
    this.#rejections = []
    this.#failure = undefined
    return taken
  }

  #isCrowding(group: readonly ReadyRecord[]): boolean {
    const { recipient } = (group[0] as ReadyRecord).message
    const isOwn = (records: readonly ReadyRecord[]): boolean =>
      records.every(({ message }) => message.recipient === recipient)
    if (this.#passing.has(recipient) || !isOwn(group)) return false
    const alike = [...this.#running].filter(
      ({ group: other }) => other.length > 1 === group.length > 1 && isOwn(other),
    )
    return alike.length >= UNPROVEN[group.length > 1 ? 'batches' : 'lone']
  }
}
