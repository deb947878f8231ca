import { Alarm, sleep } from './alarm.ts'
import { FaultLog, type Logger } from './log.ts'
import { errorText } from './text.ts'

const STALL_MS = 30_000
const FIRST_RETRY_MS = 200
const LAST_RETRY_MS = 3_000

export interface LoopSpec {
  name: string
  chain?: string
  signal: AbortSignal
  /** Lets an event end the pause between two steps. */
  alarm?: Alarm
  /** Does one pass and returns how long to pause. A throw is logged and the pass is tried again. */
  step(): Promise<number>
}

export interface LoopStatus {
  name: string
  chain: string | undefined
  lastProgressAt: number
  stalled: boolean
  error: string | undefined
}

interface Progress {
  spec: LoopSpec
  at: number
  dueAt: number
  error?: string
}

/** Runs every repeating task of the process, and so knows which of them have stopped making progress. */
export class Loops {
  readonly #log: Logger
  readonly #running = new Set<Progress>()

  constructor(log: Logger) {
    this.#log = log
  }

  async run(spec: LoopSpec): Promise<void> {
    const { name, chain, signal, alarm = new Alarm() } = spec
    const faults = new FaultLog(chain ? this.#log.child({ chain }) : this.#log, name)
    const progress: Progress = { spec, at: Date.now(), dueAt: Date.now() }
    this.#running.add(progress)
    let retryMs = FIRST_RETRY_MS
    while (!signal.aborted) {
      try {
        const pauseMs = await spec.step()
        Object.assign(progress, { at: Date.now(), dueAt: Date.now() + pauseMs, error: undefined })
        faults.recover()
        retryMs = FIRST_RETRY_MS
        await alarm.sleep(pauseMs, signal)
      } catch (error) {
        if (signal.aborted) break
        progress.error = errorText(error)
        faults.fail(progress.error)
        await sleep(retryMs, signal)
        retryMs = Math.min(retryMs * 2, LAST_RETRY_MS)
      }
    }
    this.#running.delete(progress)
  }

  statuses(now = Date.now()): LoopStatus[] {
    return [...this.#running].map(({ spec, at, dueAt, error }) => ({
      name: spec.name,
      chain: spec.chain,
      lastProgressAt: at,
      stalled: now - dueAt > STALL_MS,
      error,
    }))
  }
}
