import { sleep, WakeableSleep } from '@ferry/io/timing'
import { backoffMs, type Clock, type PauseRange, systemClock } from './clock.ts'
import { FaultLog, type Logger } from './log.ts'
import { type ExplainOutage, Outages } from './outages.ts'
import { errorText } from './text.ts'

const STALL_MS = 30_000
const RETRY: PauseRange = { minMs: 200, maxMs: 2_000 }
const IDLE_PAUSE_MS = 1_000
const BEAT_MS = 500

/**
 * Idle loops wake a little early, on a common beat, so that their Redis commands travel together. With 420 idle
 * loops, that takes a quarter of the CPU time that separate wakes do.
 */
function onBeat(pauseMs: number, now: number): number {
  if (pauseMs < IDLE_PAUSE_MS) return pauseMs
  // A timer may fire just before its time, which must not cost the next pause a whole beat.
  return Math.floor((now + pauseMs + 5) / BEAT_MS) * BEAT_MS - now
}

export interface LoopSpec {
  name: string
  chain?: string
  signal: AbortSignal
  /** Lets an event end the pause between two steps. */
  pause?: WakeableSleep
  /** A restart would not help it, so it never counts as stalled. */
  background?: boolean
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
  /** In Unix time, as it is shown. The other times are uptimes, so a step of the system's clock stalls no loop. */
  lastProgressAt: number
  dueAt: number
  /** Set while a step runs. */
  stepSince?: number
  error?: string
}

/** Runs every repeating task of the process, and so knows which of them have stopped making progress. */
export class Loops {
  readonly outages: Outages
  readonly clock: Clock
  readonly #log: Logger
  readonly #running = new Set<Progress>()

  constructor(log: Logger, explain: ExplainOutage = () => undefined, clock: Clock = systemClock) {
    this.outages = new Outages(log, explain, clock)
    this.clock = clock
    this.#log = log
  }

  async run(spec: LoopSpec): Promise<void> {
    const { name, chain, signal, pause = new WakeableSleep() } = spec
    const { clock } = this
    const faults = new FaultLog(chain ? this.#log.child({ chain }) : this.#log, name)
    const progress: Progress = { spec, lastProgressAt: clock.now(), dueAt: clock.uptime() }
    this.#running.add(progress)
    let failures = 0
    while (!signal.aborted) {
      try {
        progress.stepSince = clock.uptime()
        const pauseMs = await spec.step().finally(() => {
          progress.stepSince = undefined
        })
        progress.lastProgressAt = clock.now()
        progress.dueAt = clock.uptime() + pauseMs
        progress.error = undefined
        faults.recover()
        this.outages.leave(progress)
        failures = 0
        await pause.sleep(onBeat(pauseMs, clock.uptime()), signal)
      } catch (error) {
        if (signal.aborted) break
        const outage = this.outages.meet(error, chain, progress)
        progress.error = outage?.detail ?? errorText(error)
        if (!outage) faults.fail(progress.error)
        await sleep(backoffMs(failures++, RETRY), signal)
      }
    }
    this.#running.delete(progress)
    this.outages.leave(progress)
  }

  /** The name of a loop that `signal` stops, and whose present step has lasted more than `ms`. */
  hanging(signal: AbortSignal, ms: number): string | undefined {
    const now = this.clock.uptime()
    const hangs = ({ spec, stepSince = now }: Progress): boolean =>
      spec.signal === signal && now - stepSince > ms
    return [...this.#running].find(hangs)?.spec.name
  }

  /** Of every loop that has not been told to stop, or only of those that `signal` stops. */
  statuses(signal?: AbortSignal): LoopStatus[] {
    const now = this.clock.uptime()
    const wanted = ({ spec }: Progress): boolean =>
      !spec.signal.aborted && (!signal || spec.signal === signal)
    return [...this.#running].filter(wanted).map(({ spec, lastProgressAt, dueAt, error }) => ({
      name: spec.name,
      chain: spec.chain,
      lastProgressAt,
      stalled: !spec.background && now - dueAt > STALL_MS,
      error,
    }))
  }
}
