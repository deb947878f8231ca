import type { CursorEdit, IndexSink } from '../../../core/indexing/index-sink.ts'
import type { Urgency } from '../../../core/record.ts'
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
}
