import { sleep, type WakeableSleep } from '@ferry/io/timing'
import type { ChainDriver } from '../../core/chain-driver.ts'
import type { Events } from '../../core/events.ts'
import type { EventSource } from '../../core/indexing/event-source.ts'
import { isRpcError } from '../../core/rpc-error.ts'
import type { MessageStore } from '../../core/stores.ts'
import { backoffMs, type Clock, type PauseRange } from '../../support/clock.ts'
import { FaultLog, type Logger } from '../../support/log.ts'
import type { Loops } from '../../support/loops.ts'
import type { IndexWriter } from './index-writer.ts'

const RETRY: PauseRange = { minMs: 200, maxMs: 10_000 }
const SLOW_RETRY: PauseRange = { minMs: 2_000, maxMs: 600_000 }

/** What the parts of one chain's indexer share, for as long as this replica holds its lease. */
export interface Indexing {
  chain: Pick<ChainDriver, 'name' | 'config' | 'head' | 'activity'>
  source: EventSource
  index: IndexWriter
  messages: Pick<MessageStore, 'getMany'>
  /** Its lines name the chain. */
  log: Logger
  events: Events
  loops: Loops
  clock: Clock
  signal: AbortSignal
  /** The uptime at which the RPC last answered a look at the tip. */
  answeredAt: number
}

export interface BackgroundRead {
  name: string
  /** What the log calls it. */
  subject: string
  pause?: WakeableSleep
  /** Returns how long to pause. */
  step(): Promise<number>
}

/**
 * Runs a read beside the tip. When it fails or hangs, it holds up only itself: neither `/healthz`, since a restart
 * would not help, nor the end of the lease, which refuses any write that comes after it.
 */
export function runInBackground(indexing: Indexing, { name, subject, pause, step }: BackgroundRead): void {
  const { loops, clock, signal } = indexing
  const faults = new FaultLog(indexing.log, subject)
  let failures = 0
  let failedAt = 0
  const tolerantStep = async (): Promise<number> => {
    try {
      const pauseMs = await step()
      faults.recover()
      failures = 0
      return pauseMs
    } catch (error) {
      if (!isRpcError(error) || signal.aborted) throw error
      // An outage of the whole RPC is the tip's to report, so the error must recur after the tip was answered.
      if (failures > 0 && indexing.answeredAt > failedAt) faults.fail(error.message, 'rpc')
      failedAt = clock.uptime()
      await sleep(backoffMs(failures++, RETRY), signal)
      return 0
    }
  }
  void loops.run({ name, chain: indexing.chain.name, signal, pause, background: true, step: tolerantStep })
}

/** Spaces out the tries at something that a node may never serve. */
export class SlowRetry {
  readonly #clock: Clock
  #tries = 0
  #dueAt = 0

  constructor(clock: Clock) {
    this.#clock = clock
  }

  get isDue(): boolean {
    return this.#clock.uptime() >= this.#dueAt
  }

  /** Makes the next try twice as late as the last. */
  putOff(): void {
    this.#dueAt = this.#clock.uptime() + backoffMs(this.#tries++, SLOW_RETRY)
  }

  reset(): void {
    this.#tries = 0
    this.#dueAt = 0
  }
}
