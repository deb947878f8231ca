import type { CursorEdit, IndexSink } from '../../../core/indexing/index-sink.ts'
import { messageIdOf } from '../../../core/indexing/indexed-event.ts'
import { Urgency } from '../../../core/record.ts'
import type { LogSources, ParsedLog } from '../log-sources.ts'
import type { Log } from '../types.ts'

/** Turns logs into events, and stores them in the index. */
export class LogRecorder {
  /** Told of what has been stored. */
  onRecorded: ((parsed: readonly ParsedLog[]) => void) | undefined
  readonly #sources: LogSources
  readonly #index: IndexSink

  constructor(sources: LogSources, index: IndexSink) {
    this.#sources = sources
    this.#index = index
  }

  async record(
    logs: readonly Log[],
    epoch: number,
    urgency: Urgency,
    edit?: CursorEdit,
  ): Promise<ParsedLog[]> {
    const parsed = await this.#sources.resolve(logs)
    await this.#index.record(parsed, epoch, urgency, edit)
    this.onRecorded?.(parsed)
    return parsed
  }

  /** Refining an event may take requests, which are saved for transactions that are past retention. */
  async recordHistory(logs: readonly Log[], epoch: number, edit: CursorEdit): Promise<void> {
    const read = this.#sources.read(logs)
    const past = await this.#index.pastRetention(read)
    const isKept = ({ event }: ParsedLog): boolean => !past.has(messageIdOf(event))
    const wanted = new Set(read.filter(isKept).map(({ log }) => log.transactionHash))
    const refined = await this.#sources.refine(read.filter(({ log }) => wanted.has(log.transactionHash)))
    const rest = read.filter(({ log }) => !wanted.has(log.transactionHash))
    const events = [...rest, ...refined].sort((a, b) => a.block - b.block)
    await this.#index.record(events, epoch, Urgency.backfill, edit, past)
    this.onRecorded?.(refined.filter(isKept))
  }
}
