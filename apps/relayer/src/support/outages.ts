import type { Clock } from './clock.ts'
import { FaultLog, type Logger } from './log.ts'

/** A dependency that flaps has one outage, not many. */
const QUIET_MS = 3_000

/** A fault of something that many loops depend on, such as Redis or a chain's RPC. */
export interface Outage {
  subject: string
  chain?: string
  kind: string
  detail: string
}

export type ExplainOutage = (error: unknown, chain: string | undefined) => Outage | undefined

interface Ongoing {
  faults: FaultLog
  failingLoops: Set<object>
  failedAt: number
}

/** Logs an outage when the first loop meets it and when the last is past it, however many there are. */
export class Outages {
  readonly #log: Logger
  readonly #explain: ExplainOutage
  readonly #clock: Clock
  readonly #ongoing = new Map<string, Ongoing>()

  constructor(log: Logger, explain: ExplainOutage, clock: Clock) {
    this.#log = log
    this.#explain = explain
    this.#clock = clock
  }

  /** `undefined`, with nothing logged, when the error is the caller's own. A `loop` keeps the outage open. */
  meet(error: unknown, chain: string | undefined, loop?: object): Outage | undefined {
    const outage = this.#explain(error, chain)
    if (!outage) return undefined
    const log = outage.chain ? this.#log.child({ chain: outage.chain }) : this.#log
    const ongoing = this.#ongoing.get(outage.subject) ?? {
      faults: new FaultLog(log, outage.subject),
      failingLoops: new Set(),
      failedAt: 0,
    }
    this.#ongoing.set(outage.subject, ongoing)
    if (loop) ongoing.failingLoops.add(loop)
    ongoing.failedAt = this.#clock.uptime()
    ongoing.faults.fail(outage.detail, outage.kind)
    return outage
  }

  leave(loop: object): void {
    for (const [subject, { faults, failingLoops, failedAt }] of this.#ongoing) {
      failingLoops.delete(loop)
      if (failingLoops.size > 0 || this.#clock.uptime() - failedAt < QUIET_MS) continue
      faults.recover()
      this.#ongoing.delete(subject)
    }
  }
}
