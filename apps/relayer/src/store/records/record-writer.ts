import type { Change, MessageRecord } from '../../core/record.ts'
import { costOfChange, isFirstFinal } from '../../core/sending/costs.ts'
import { isAtRest, storedMessage } from '../../core/stored-body.ts'
import { systemClock } from '../../support/clock.ts'
import { encodeCostEntry, ONE_DELIVERY } from '../costs.ts'
import type { Database, LuaScript } from '../database.ts'
import { Turns } from '../turns.ts'
import { encodeMessage, encodeProgress } from './record-codec.ts'

export type ChangeListener = (change: Change) => void

/** In the score of a ready record, the clock's last digits keep each turn in order of arrival. */
const READY_TURN_SIZE = 1e7
const READY_URGENCY_SIZE = 1e13

export const watchList = (domain: number, kind: 'chain' | 'protocol'): string => `${kind}:${domain}`

function encodeChange({ record, state, reason, urgency, wokenBy, signals, progress }: Change): object {
  const { message, bodyRestored } = record
  const rewrites =
    bodyRestored || isAtRest(state, reason) || storedMessage(message, state, reason) !== message
  return {
    id: message.id,
    message: rewrites ? encodeMessage(message, state, reason) : undefined,
    revision: record.revision,
    state,
    reason,
    urgency,
    wokenBy,
    dueAt: progress.nextAttemptAt,
    progress: encodeProgress(progress, state, reason),
    signals: signals?.map(({ key, level, watch }) => ({
      key,
      level,
      watch: watch && JSON.stringify(watch.target),
      list: watch && watchList(watch.domain, watch.target.kind === 'protocol' ? 'protocol' : 'chain'),
    })),
  }
}

/** Runs the scripts that move records, and gives a job to each record that they made pending. */
export class RecordWriter {
  readonly db: Database
  readonly readyTurns: Turns
  readonly #addJobs: (woken: string[]) => Promise<void>
  readonly #listeners: ChangeListener[] = []
  #paidFor = (_record: MessageRecord): bigint => 0n

  constructor(db: Database, addJobs: (woken: string[]) => Promise<void>) {
    this.db = db
    this.#addJobs = addJobs
    this.readyTurns = new Turns(db.redis, {
      key: (destination) => db.key(`in:ready:${destination}`),
      start: (urgency) => urgency * READY_URGENCY_SIZE,
      turnSize: READY_TURN_SIZE,
    })
  }

  /** Protocols know what was paid for a message. Until this is called, the cost totals count no payment. */
  countPaymentsWith(paidFor: (record: MessageRecord) => bigint): void {
    this.#paidFor = paidFor
  }

  /** A change as the scripts take it, with what it adds to the cost totals. A ready record is given its turn. */
  encode(change: Change): object {
    const cost = costOfChange(change, this.#paidFor)
    const { record, state, urgency } = change
    const place =
      state === 'ready'
        ? this.readyTurns.book(record.message, urgency) + (systemClock.now() % READY_TURN_SIZE)
        : undefined
    const totals = isFirstFinal(change)
      ? [ONE_DELIVERY, ...(cost ? encodeCostEntry(cost, systemClock.now()) : [])]
      : undefined
    return { ...encodeChange(change), place, totals }
  }

  /** Hears each transition that this process has written. */
  onChange(listener: ChangeListener): void {
    this.#listeners.push(listener)
  }

  announce(changes: readonly Change[]): void {
    for (const change of changes) for (const listener of this.#listeners) listener(change)
  }

  /** `null` when the script's fence did not hold. */
  async fenced<T>(script: LuaScript, input: object): Promise<T | null> {
    const reply = (await this.db.run(script, input)) as [T, string[]] | null
    if (reply === null) return null
    const [result, woken] = reply
    // If this fails, the records are still listed as pending, and a later sweep of that list adds their jobs.
    if (woken.length > 0) this.#addJobs(woken).catch(() => undefined)
    return result
  }

  run<T>(script: LuaScript, input: object): Promise<T> {
    return this.fenced<T>(script, input) as Promise<T>
  }
}
