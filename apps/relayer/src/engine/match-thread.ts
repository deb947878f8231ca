// build.js makes this a file of its own, which a thread can run.
import { once } from 'node:events'
import { parentPort, Worker, workerData } from 'node:worker_threads'
import { type MatchingList, type MatchSubject, matchesAny } from '../config/matching-list.ts'

interface Question {
  list: MatchingList
  subjects: readonly MatchSubject[]
}

const ROLE = 'match-thread'

if (workerData === ROLE)
  parentPort?.on('message', ({ list, subjects }: Question) =>
    parentPort?.postMessage(subjects.map((subject) => matchesAny(list, subject))),
  )

/** Matches off the main thread, for one caller at a time: even a linear-time pattern takes seconds on a long body. */
export class MatchThread {
  readonly #worker = new Worker(new URL(import.meta.url), { workerData: ROLE, execArgv: [] })

  constructor() {
    this.#worker.unref()
    // `matches` hears of a failure while it waits, and runs into its deadline after an earlier one.
    this.#worker.on('error', () => undefined)
  }

  async matches(question: Question, signal: AbortSignal): Promise<boolean[]> {
    this.#worker.postMessage(question)
    const [verdicts] = await once(this.#worker, 'message', { signal })
    return verdicts
  }

  close(): void {
    void this.#worker.terminate()
  }
}
