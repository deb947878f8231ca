// The package's entry. The relayer runs in a thread, which gives it its own variables, clock, caches and sockets. So
// nothing that it or a dependency does reaches the program, and the program's fake timers and mocks do not reach it.
import { EventEmitter } from 'node:events'
import { Worker } from 'node:worker_threads'
import type { ReloadReport } from '../../core/reload.ts'
import type { Explanation, MessageSummary } from '../../engine/explain/explanation.ts'
import { StartError } from '../../support/exit.ts'
import { DeliveryError, type Relayer, type StartOptions, type WaitOptions } from './api.ts'
import { type RelayerConfig, settingsOf } from './config.ts'
import type { Call, Failure, Launch, Notice, Request, Result } from './messages.ts'

export type { Relayer, RelayerEvents, RelayerListener, StartOptions, WaitOptions } from './api.ts'
export type { Explanation, MessageSummary, RelayerConfig, ReloadReport }
export { DeliveryError, StartError }

const DEFAULT_TIMEOUT_MS = 30_000
/** A timer that is set for longer fires at once. */
const MAX_TIMEOUT_MS = 2 ** 31 - 1
/** More than a drain and the end of a built-in Redis can take. Only a thread that is stuck needs it. */
const STOP_MS = 30_000

function checkedTimeout(timeoutMs: unknown = DEFAULT_TIMEOUT_MS): number {
  if (typeof timeoutMs === 'number' && timeoutMs > 0) return Math.min(timeoutMs, MAX_TIMEOUT_MS)
  throw new TypeError('timeoutMs must be a number of milliseconds above 0.')
}

function checkedId(id: unknown): string {
  if (typeof id === 'string' && /^0x[0-9a-f]{64}$/i.test(id)) return id.toLowerCase()
  throw new TypeError('A message id must be 0x and 64 hex digits, as the DispatchId event gives it.')
}

function errorOf(failure: Failure): Error {
  if (failure.kind === 'start') return new StartError(failure.problems)
  if (failure.kind === 'delivery') return new DeliveryError(failure.message, failure.explanation)
  return failure.error as Error
}

interface OpenCall {
  resolve(value: Result): void
  reject(error: Error): void
}

class RelayerThread extends EventEmitter implements Relayer {
  url = ''
  notices: readonly string[] = []
  readonly started: Promise<void>
  readonly #worker: Worker
  readonly #exited: Promise<void>
  readonly #calls = new Map<number, OpenCall>()
  #serial = 0
  #stopping: Promise<void> | undefined
  #failure: Error | undefined

  constructor(worker: Worker) {
    super()
    this.#worker = worker
    worker.on('error', (error) => {
      this.#failure ??= error
    })
    this.#exited = new Promise<void>((resolve) => worker.once('exit', () => resolve()))
    this.started = new Promise((resolve, reject) => {
      worker.on('message', (notice: Notice) => {
        if (notice.type !== 'started') return this.#take(notice)
        this.url = notice.url
        this.notices = notice.notices
        resolve()
      })
      worker.once('exit', (code) => {
        if (!this.#stopping) this.#failure ??= new Error(`The relayer's thread ended with code ${code}.`)
        reject(this.#failure)
        this.#end()
      })
    })
  }

  // These are bound, so that they can be taken out of the object.
  readonly waitForDelivery = async (id: string, options?: WaitOptions): Promise<MessageSummary> =>
    this.#call({ method: 'wait', id: checkedId(id), timeoutMs: checkedTimeout(options?.timeoutMs) })

  readonly explain = async (id: string): Promise<Explanation> =>
    this.#call({ method: 'explain', id: checkedId(id) })

  readonly reload = async (config: RelayerConfig): Promise<ReloadReport> => {
    const read = settingsOf(config)
    if (!read.ok) throw new StartError(read.problems)
    const report = await this.#call<ReloadReport>({ method: 'reload', settings: read.settings })
    if (!report.ok) throw new StartError(report.problems)
    return report
  }

  readonly stop = (): Promise<void> => {
    this.#stopping ??= this.#stop()
    return this.#stopping
  }

  async #stop(): Promise<void> {
    this.#send({ type: 'stop' })
    const timer = setTimeout(() => void this.#worker.terminate(), STOP_MS)
    await this.#exited
    clearTimeout(timer)
  }

  #call<Value extends Result>(call: Call): Promise<Value> {
    if (this.#stopping || this.#failure) return Promise.reject(this.#stoppedError())
    const serial = this.#serial++
    this.#send({ type: 'call', serial, call })
    return new Promise<Result>((resolve, reject) =>
      this.#calls.set(serial, { resolve, reject }),
    ) as Promise<Value>
  }

  #send(request: Request): void {
    this.#worker.postMessage(request)
  }

  #take(notice: Exclude<Notice, { type: 'started' }>): void {
    if (notice.type === 'event') return void this.emit(notice.name, notice.event)
    if (notice.type === 'ended') {
      if (notice.failure) this.#failure ??= errorOf(notice.failure)
      // This closes every socket and timer that is left, as the end of the process does for `ferry run`.
      return void this.#worker.terminate()
    }
    const call = this.#calls.get(notice.serial)
    this.#calls.delete(notice.serial)
    if (notice.type === 'result') call?.resolve(notice.value)
    else call?.reject(errorOf(notice.failure))
  }

  #end(): void {
    for (const { reject } of this.#calls.values()) reject(this.#stoppedError())
    this.#calls.clear()
    if (this.#failure && this.listenerCount('error') > 0) this.emit('error', this.#failure)
  }

  #stoppedError(): Error {
    const cause = this.#failure
    return cause
      ? new Error(`The relayer has stopped: ${cause.message}`, { cause })
      : new Error('The relayer was stopped.')
  }
}

/**
 * Starts a relayer inside this process. `config` has the settings of a config file, and is their only source.
 * It rejects with a `StartError`, whose `problems` are those of `ferry config check`, and then leaves nothing running.
 */
export async function startRelayer(config: RelayerConfig, options: StartOptions = {}): Promise<Relayer> {
  const read = settingsOf(config)
  if (!read.ok) throw new StartError(read.problems)
  const timeoutMs = checkedTimeout(options.timeoutMs)
  const workerData: Launch = { role: 'library', settings: read.settings, timeoutMs }
  // The PATH finds the built-in Redis. Node's own options would load the program's hooks into the thread.
  const variables = Object.entries({ PATH: process.env.PATH, ...options.env, NODE_OPTIONS: undefined })
  const env = Object.fromEntries(variables.filter(([, value]) => value !== undefined))
  const relayer = new RelayerThread(
    new Worker(new URL('main.js', import.meta.url), { workerData, env, execArgv: [] }),
  )
  await relayer.started
  return relayer
}
