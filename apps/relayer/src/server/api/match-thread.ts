// Imported only with `import()`, which makes it a file of its own in the bundle that a thread can run.
import { once } from 'node:events'
import { parentPort, Worker, workerData } from 'node:worker_threads'
import { type MatchingList, type MatchSubject, matchesAny } from '../../config/matching-list.ts'

const listToServe: MatchingList | undefined = workerData?.matchingList
if (listToServe)
  parentPort?.on('message', (subjects: MatchSubject[]) =>
    parentPort?.postMessage(subjects.map((subject) => matchesAny(listToServe, subject))),
  )

/** Matches off the main thread: even a linear-time pattern takes seconds on a long body. */
export class MatchThread {
  readonly #worker: Worker

  constructor(matchingList: MatchingList) {
    this.#worker = new Worker(new URL(import.meta.url), { workerData: { matchingList }, execArgv: [] })
    this.#worker.unref()
    // `matches` hears of a failure while it waits, and runs into its deadline after an earlier one.
    this.#worker.on('error', () => undefined)
  }

  async matches(subjects: readonly MatchSubject[], signal: AbortSignal): Promise<boolean[]> {
    this.#worker.postMessage(subjects)
    const [verdicts] = await once(this.#worker, 'message', { signal })
    return verdicts
  }

  close(): void {
    void this.#worker.terminate()
  }
}
