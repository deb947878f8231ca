import type { BlockSpan } from '../../../core/indexing/cursor.ts'
import type { IndexSink } from '../../../core/indexing/index-sink.ts'
import { isRpcError, type RpcError } from '../../../core/rpc-error.ts'
import type { EvmChain } from '../chain.ts'
import type { LogFilter, LogPage } from '../log-ranges.ts'

const FAILURES_OF_UNREADABLE = 3
const PROBE_STRIDE = 4

/** Reads logs behind the tip. A block that keeps failing while the tip's block reads is unreadable, in any words. */
export class OldLogs {
  readonly #chain: EvmChain
  readonly #index: Pick<IndexSink, 'cursor'>
  #failures = 0

  constructor(chain: EvmChain, index: Pick<IndexSink, 'cursor'>) {
    this.#chain = chain
    this.#index = index
  }

  /** Gives `unreadable` when the block at that `end` of the span is. A failure that may yet pass is thrown. */
  async page(
    filter: LogFilter,
    span: BlockSpan,
    end: 'oldest' | 'newest',
    rotation = 0,
  ): Promise<LogPage | { unreadable: RpcError }> {
    const { logs } = this.#chain
    const edge = end === 'oldest' ? span.from : span.to
    try {
      // Once the block itself has failed, wider queries would only repeat that.
      const page = await logs.page(
        filter,
        this.#failures > 0 ? { from: edge, to: edge } : span,
        end,
        rotation,
      )
      this.#failures = 0
      return page
    } catch (error) {
      if (!isRpcError(error) || error.kind === 'rate-limit') throw error
      if (error.kind !== 'pruned') {
        const { tip } = this.#index.cursor
        const failsAlone = edge !== tip && !(await this.#reads(edge)) && (await this.#reads(tip))
        this.#failures = failsAlone ? this.#failures + 1 : 0
        if (this.#failures < FAILURES_OF_UNREADABLE) throw error
        logs.forgetLimits()
      }
      this.#failures = 0
      return { unreadable: error }
    }
  }

  /** The newest block of a span that can be read, by samples at growing distances and then by halving. */
  async newestReadable(span: BlockSpan): Promise<number | undefined> {
    let unreadable = span.to + 1
    let block = span.to
    for (let distance = 1; !(await this.#reads(block)); distance *= PROBE_STRIDE) {
      if (block === span.from) return undefined
      unreadable = block
      block = Math.max(span.from, span.to - distance)
    }
    while (unreadable - block > 1) {
      const middle = Math.floor((block + unreadable) / 2)
      if (await this.#reads(middle)) block = middle
      else unreadable = middle
    }
    return block
  }

  #reads(block: number): Promise<boolean> {
    const { logs, sources } = this.#chain
    // Ranges of its own, so that a sample neither narrows nor restores those of other queries.
    return logs
      .forTip()
      .page(sources.filter, { from: block, to: block }, 'newest')
      .then(
        () => true,
        (error: unknown) => {
          if (!isRpcError(error) || error.kind === 'rate-limit') throw error
          return false
        },
      )
  }
}
