import { backoffMs, pauseForAge, systemClock } from '../support/clock.ts'
import { fingerprint } from '../support/json.ts'
import {
  type Call,
  type Change,
  type MessageRecord,
  type Obstacle,
  type Progress,
  type Signal,
  type Slot,
  type Spend,
  type State,
  type TimelineEntry,
  Urgency,
  type Wait,
  type WakeCause,
} from './record.ts'
import { finalitySignal } from './signal-keys.ts'

const MINUTE_MS = 60_000
const BACKOFF_GROWTH = 1.3
/** With this cap, the default 66 retries last more than 14 days whatever the jitter. */
const BACKOFF = { minMs: 2_000, maxMs: 900 * MINUTE_MS }
/** A poll is put off by at least this share of the time that its wait has lasted, up to the cap. */
const POLL_SHARE = 1 / 60
const POLL = { minMs: 0, maxMs: 10 * MINUTE_MS }
const RARE_CHECK = { minMs: 10 * MINUTE_MS, maxMs: 360 * MINUTE_MS }
/** After this many failures that cost gas, each further try is at least a minute away. */
const QUICK_PAID_TRIES = 2
const TOLERATED_ECHOES = 2
const TIMELINE_HEAD = 6
const TIMELINE_TAIL = 18

const FAILED_BEFORE: Obstacle = {
  reason: 'transaction-failed',
  detail: 'Its last transactions failed, though their simulations had passed.',
  remedy: 'It is simulated and sent again.',
}

/** `chance` is from 0 to 1. */
export const retryBackoffMs = (retries: number, chance: number): number =>
  Math.round(backoffMs(retries, BACKOFF, BACKOFF_GROWTH) * (1 - 0.2 * chance))

/** Adds an entry. A full timeline keeps its first and its latest entries, and drops one from the middle. */
function extended(timeline: TimelineEntry[], entry: TimelineEntry): TimelineEntry[] {
  const last = timeline.at(-1)
  if (last?.state === entry.state && last.reason === entry.reason) return timeline
  if (timeline.length < TIMELINE_HEAD + TIMELINE_TAIL) return [...timeline, entry]
  const [dropped, next] = timeline.slice(TIMELINE_HEAD) as [TimelineEntry, TimelineEntry]
  return [...timeline.toSpliced(TIMELINE_HEAD, 2, { ...next, omitted: (dropped.omitted ?? 0) + 1 }), entry]
}

/** Adds to what the message has cost. A negative spend takes back one that a reorg undid. */
export function charged(record: MessageRecord, { gas, wei, estimated }: Spend): MessageRecord {
  const { spent } = record.progress
  const total: Spend = { gas: spent.gas + gas, wei: `${BigInt(spent.wei) + BigInt(wei)}` }
  if ((estimated || spent.estimated) && total.wei !== '0') total.estimated = true
  return {
    ...record,
    charge: (record.charge ?? 0n) + BigInt(wei),
    progress: { ...record.progress, spent: total },
  }
}

/** Counts the failure that is being written, if it was charged for. */
const paidFailuresAfter = ({ progress, charge = 0n }: MessageRecord): number | undefined =>
  charge > 0n ? (progress.paidFailures ?? 0) + 1 : progress.paidFailures

/** The state machine. Each method returns a change for the store to write; none does I/O. */
export class Transitions {
  maxRetries: number
  readonly #now: () => number
  readonly #chance: () => number

  constructor(
    maxRetries: number,
    now: () => number = () => systemClock.now(),
    chance: () => number = Math.random,
  ) {
    this.maxRetries = maxRetries
    this.#now = now
    this.#chance = chance
  }

  pending(record: MessageRecord, wokenBy: WakeCause): Change {
    return { ...this.#to(record, 'pending', undefined, {}), wokenBy }
  }

  waiting(record: MessageRecord, wait: Wait): Change {
    const { progress } = record
    const of = fingerprint(wait.signals?.map(({ key, level }) => [key, level]) ?? [])
    const count = record.wokenBy === 'signal' && progress.echo?.of === of ? progress.echo.count + 1 : 0
    // A signal that keeps waking the message for nothing would make a busy loop, so this wait uses a timer instead.
    const polled = { signals: [], retry: wait.retry === 'backoff' ? wait.retry : BACKOFF.minMs }
    const { signals, retry } = count > TOLERATED_ECHOES ? polled : wait
    const failed = retry === 'backoff'
    const early = failed && this.#isEarly(record, wait)
    const retries = progress.retries + Number(failed && !early)
    const { detail, remedy, revert, gasNeeded = progress.gasNeeded } = wait
    // An outage does not make a message less deliverable, so it does not restart a standby.
    const deliverable = wait.reason === 'rpc-unavailable' ? progress.deliverable : wait.deliverable
    const learnt = {
      paidFailures: paidFailuresAfter(record),
      deliverable,
      detail,
      remedy,
      retries,
      gasNeeded,
      revert: revert ?? progress.revert,
    }
    if (failed && retries > this.maxRetries) {
      const hold = {
        reason: wait.reason,
        detail,
        remedy: `It is out of retries: unpark it once this is fixed. ${remedy}`,
      }
      return this.parked({ ...record, progress: { ...progress, ...learnt } }, hold)
    }
    const nextAttemptAt = early ? progress.retryDueAt : this.#nextAttempt(record, wait.reason, retry)
    const retryDueAt = failed ? nextAttemptAt : progress.retryDueAt
    const change = this.#to(record, 'waiting', wait.reason, {
      ...learnt,
      nextAttemptAt,
      retryDueAt,
      echo: { of, count },
    })
    return { ...change, signals, urgency: failed ? Urgency.retry : record.urgency }
  }

  ready(record: MessageRecord, call: Call): Change {
    const { paidFailures = 0, retryDueAt = 0 } = record.progress
    // A payment must not buy a try before its time, and one that has failed on chain joins no batch again.
    if (paidFailures >= QUICK_PAID_TRIES && record.wokenBy === 'fact' && this.#now() < retryDueAt) {
      const { reason, detail, remedy } = FAILED_BEFORE
      return this.#to(record, 'waiting', reason, { detail, remedy, nextAttemptAt: retryDueAt })
    }
    return this.#to(record, 'ready', undefined, paidFailures > 0 ? { call, alone: true } : { call })
  }

  /** Back in line for a transaction of its own, behind messages that have not failed. */
  readyAlone(record: MessageRecord): Change {
    const change = this.#to(record, 'ready', undefined, {
      call: record.progress.call,
      alone: true,
      paidFailures: paidFailuresAfter(record),
    })
    return { ...change, urgency: Urgency.retry }
  }

  submitted(record: MessageRecord, slot: Slot, gasNeeded = record.progress.gasNeeded): Change {
    const { call, alone } = record.progress
    return this.#to(record, 'submitted', undefined, { call, alone, slot, gasNeeded, revert: undefined })
  }

  deliveredByUs(record: MessageRecord, delivery: Omit<NonNullable<Progress['delivery']>, 'by'>): Change {
    const { call, slot } = record.progress
    return this.#to(record, 'delivered', undefined, { call, slot, delivery: { by: 'ferry', ...delivery } })
  }

  /** No lane follows this delivery, so it waits for its block to be final. */
  deliveredByOther(record: MessageRecord, delivery: Omit<NonNullable<Progress['delivery']>, 'by'>): Change {
    const change = this.#to(record, 'delivered', undefined, { delivery: { by: 'other', ...delivery } })
    return {
      ...change,
      signals: [{ key: finalitySignal(record.message.destinationDomain), level: delivery.block }],
    }
  }

  /** Stores a charge for a transaction that is not the message's own any more. `undefined` in a state that cannot be kept. */
  recharged(record: MessageRecord): Change | undefined {
    const { state, reason, urgency, progress } = record
    if (state === 'waiting') return this.pending(record, 'submitter')
    if (state === 'skipped') return undefined
    if (state === 'delivered' && progress.delivery?.by === 'other')
      return this.deliveredByOther(record, progress.delivery)
    return { record, state, reason, urgency, progress }
  }

  final(record: MessageRecord): Change {
    const { delivery } = record.progress
    return this.#to(record, 'final', undefined, { delivery, counted: true, hold: undefined })
  }

  skipped(record: MessageRecord, { reason, detail, remedy }: Obstacle, signals: Signal[] = []): Change {
    return { ...this.#to(record, 'skipped', reason, { detail, remedy }), signals }
  }

  parked(record: MessageRecord, hold: Obstacle): Change {
    return this.#to(record, 'parked', hold.reason, { detail: hold.detail, remedy: hold.remedy, hold })
  }

  unparked(record: MessageRecord): Change {
    const change = this.#to(record, 'pending', undefined, {
      hold: undefined,
      retries: 0,
      retryDueAt: undefined,
    })
    return { ...change, wokenBy: 'operator', urgency: Urgency.backfill }
  }

  /** Anyone can wake a message with a payment, so a failure before its retry was due is free, unless it cost gas. */
  #isEarly({ wokenBy, progress, charge }: MessageRecord, { reason }: Wait): boolean {
    if (charge || reason === 'transaction-failed') return false
    return (wokenBy === 'fact' || wokenBy === 'signal') && this.#now() < (progress.retryDueAt ?? 0)
  }

  #nextAttempt(record: MessageRecord, reason: string, retry: Wait['retry']): number | undefined {
    const { progress, seenAt } = record
    const now = this.#now()
    if (retry === 'never') return undefined
    if (retry === 'backoff') {
      const isCostly = record.charge && (paidFailuresAfter(record) ?? 0) >= QUICK_PAID_TRIES
      return now + Math.max(retryBackoffMs(progress.retries, this.#chance()), isCostly ? MINUTE_MS : 0)
    }
    if (retry === 'rarely')
      return now + Math.round(pauseForAge(now - seenAt, RARE_CHECK, 1) * (1 + this.#chance()))
    // An outage has its own pace, so that deliveries go on soon after it.
    const last = progress.timeline.at(-1)
    const waitedMs = last?.reason === reason && reason !== 'rpc-unavailable' ? now - last.at : 0
    return now + Math.round(Math.max(retry, pauseForAge(waitedMs, POLL, POLL_SHARE)))
  }

  /** Builds a change. Fields of `progress` that belong to one state are dropped unless `fields` gives them again. */
  #to(record: MessageRecord, state: State, reason: string | undefined, fields: Partial<Progress>): Change {
    const { retries, retryDueAt, spent, hold, counted, revert, gasNeeded, echo, deliverable } =
      record.progress
    const timeline = extended(record.progress.timeline, { at: this.#now(), state, reason })
    const progress = {
      retries,
      retryDueAt,
      paidFailures: record.progress.paidFailures,
      spent,
      hold,
      counted,
      revert,
      gasNeeded,
      echo,
      deliverable,
      timeline,
      ...fields,
    }
    return { record, state, reason, urgency: record.urgency, progress }
  }
}
