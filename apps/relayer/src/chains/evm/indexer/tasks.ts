import type { IndexerPorts } from '../../../core/chain-driver.ts'
import { isRpcError } from '../../../core/rpc-error.ts'
import { FaultLog } from '../../../support/log.ts'
import { errorText } from '../../../support/text.ts'
import type { EvmChain } from '../chain.ts'

const FIRST_REST_MS = 200
const LAST_REST_MS = 5_000

/** Each task, as the log names it. */
const SUBJECTS = {
  counts: 'The check for missing logs',
  anchor: 'The check for reorgs',
  reread: 'The second read of logs',
  receipt: 'The search for payments in receipts',
  base: 'The read of the counts before index.from',
  gaps: 'The search for missing logs',
  backfill: 'The read of history',
  probe: 'The probe of unreadable history',
  leaves: 'The read of leaves before index.from',
}
export type TaskName = keyof typeof SUBJECTS

interface Task {
  faults: FaultLog
  running: boolean
  failures: number
  failedAt: number
}

/**
 * Runs the indexer's reads beside the tip, one of each name at a time. One that fails rests, and one that hangs
 * holds up only itself. Neither counts against `/healthz`, since a restart would not help.
 */
export class Tasks {
  readonly #chain: EvmChain
  readonly #ports: IndexerPorts
  readonly #signal: AbortSignal
  readonly #tasks = new Map<TaskName, Task>()

  constructor(chain: EvmChain, ports: IndexerPorts, signal: AbortSignal) {
    this.#chain = chain
    this.#ports = ports
    this.#signal = signal
  }

  isFree(name: TaskName): boolean {
    const { running, failures, failedAt } = this.#named(name)
    const restMs = failures && Math.min(LAST_REST_MS, FIRST_REST_MS * 2 ** (failures - 1))
    return !running && !this.#signal.aborted && Date.now() - failedAt >= restMs
  }

  /** Does nothing unless the task is free. `work` is run again at once for as long as it returns true. */
  start(name: TaskName, work: () => Promise<unknown>): void {
    if (this.isFree(name)) void this.#run(this.#named(name), work)
  }

  async #run(task: Task, work: () => Promise<unknown>): Promise<void> {
    task.running = true
    try {
      for (let more = true; more && !this.#signal.aborted; task.failures = 0) more = (await work()) === true
      task.faults.recover()
    } catch (error) {
      if (!this.#signal.aborted) this.#report(task, error)
      task.failures++
      task.failedAt = Date.now()
    } finally {
      task.running = false
    }
  }

  /** An outage of the whole RPC is the tip's to report, so an RPC error must recur after the head was read. */
  #report({ faults, failures, failedAt }: Task, error: unknown): void {
    if (isRpcError(error)) {
      if (failures > 0 && this.#chain.settled.answeredAt > failedAt) faults.fail(error.message, 'rpc')
    } else if (!this.#ports.loops.outages.meet(error, this.#chain.name)) faults.fail(errorText(error))
  }

  #named(name: TaskName): Task {
    const task = this.#tasks.get(name) ?? {
      faults: new FaultLog(this.#ports.log.child({ chain: this.#chain.name }), SUBJECTS[name]),
      running: false,
      failures: 0,
      failedAt: 0,
    }
    this.#tasks.set(name, task)
    return task
  }
}
