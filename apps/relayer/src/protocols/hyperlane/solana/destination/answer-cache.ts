import { Memo } from '../../../../chains/solana/submitter/memo.ts'
import type { PrepareMode } from '../../../../core/preparation.ts'
import type { ViewResult } from './views.ts'

const MAX_AGE_MS = 600_000

/** Remembers what programs have answered, until a failure or a person asks for a fresh look. */
export class AnswerCache<T> {
  readonly #memo = new Memo<ViewResult<T>>()

  async get(
    key: readonly unknown[],
    mode: PrepareMode,
    ask: () => Promise<ViewResult<T>>,
  ): Promise<ViewResult<T>> {
    const joined = key.join()
    const answer = await this.#memo.get(joined, mode === 'quick' ? MAX_AGE_MS : 0, ask)
    if (!answer.ok) this.#memo.forget(joined)
    return answer
  }
}
