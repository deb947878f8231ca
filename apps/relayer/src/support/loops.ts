import { sleep, WakeableSleep } from '@ferry/io/timing'
import { FaultLog, type Logger } from './log.ts'
import { type ExplainOutage, Outages } from './outages.ts'
import { errorText } from './text.ts'

const STALL_MS = 30_000
const FIRST_RETRY_MS = 200
const LAST_RETRY_MS = 2_000
const IDLE_PAUSE_MS = 1_000
const BEAT_MS = 500

/** Idle loops wake on a common beat, a little early, so that their Redis commands travel together. */
const untilBeat = (dueAt: number): number => Math.floor((dueAt + 5) / BEAT_MS) * BEAT_MS - Date.now()

export interface LoopSpec {
  name: string
  chain?: string
  signal: AbortSignal
  /** Lets an event end the pause between two steps. */
  pause?: WakeableSleep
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
  /** Set while a step runs. */
  stepSince?: number
  error?: string
}

/** Runs every repeating task of the process, and so knows which of them have stopped making progress. */
export class Loops {
  readonly outages: Outages
  readonly #log: Logger
  readonly #running = new Set<Progress>()

  constructor(log: Logger, explain: ExplainOutage = () => undefined) {
    this.outages = new Outages(log, explain)
    this.#log = log
  }

  async run(spec: LoopSpec): Promise<void> {
    const { name, chain, signal, pause = new WakeableSleep() } = spec
    const faults = new FaultLog(chain ? this.#log.child({ chain }) : this.#log, name)
    const progress: Progress = { spec, at: Date.now(), dueAt: Date.now() }
    this.#running.add(progress)
    let retryMs = FIRST_RETRY_MS
    while (!signal.aborted) {
      try {
        progress.stepSince = Date.now()
        const pauseMs = await spec.step().finally(() => {
          progress.stepSince = undefined
        })
        Object.assign(progress, { at: Date.now(), dueAt: Date.now() + pauseMs, error: undefined })
        faults.recover()
        this.outages.leave(progress)
        retryMs = FIRST_RETRY_MS
        await pause.sleep(pauseMs < IDLE_PAUSE_MS ? pauseMs : untilBeat(Date.now() + pauseMs), signal)
      } catch (error) {
        if (signal.aborted) break
        const outage = this.outages.meet(error, chain, progress)
        progress.error = outage?.detail ?? errorText(error)
        if (!outage) faults.fail(progress.error)
        await sleep(retryMs, signal)
        retryMs = Math.min(retryMs * 2, LAST_RETRY_MS)
      }
    }
    this.#running.delete(progress)
    this.outages.leave(progress)
  }

  /** The name of a loop that `signal` stops, and whose present step began before `time`. */
  hanging(signal: AbortSignal, time: number): string | undefined {
    return [...this.#running].find(({ spec, stepSince = time }) => spec.signal === signal && stepSince < time)
      ?.spec.name
  }

  /** Of every loop that has not been told to stop, or only of those that `signal` stops. */
  statuses(now = Date.now(), signal?: AbortSignal): LoopStatus[] {
    const wanted = ({ spec }: Progress): boolean =>
      !spec.signal.aborted && (!signal || spec.signal === signal)
    return [...this.#running].filter(wanted).map(({ spec, at, dueAt, error }) => ({
      name: spec.name,
      chain: spec.chain,
      lastProgressAt: at,
      stalled: now - dueAt > STALL_MS,
      error,
    }))
  }
}
