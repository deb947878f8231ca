import type { BlockSpan } from '../../../core/indexing/cursor.ts'
import { isRpcError } from '../../../core/rpc-error.ts'
import type { EvmChain } from '../chain.ts'
import type { LogFilter, LogPage } from '../log-ranges.ts'
import type { Block } from '../types.ts'

/** After a timeout or a gateway's error the range is narrower, so the next try may pass. */
const TOLERATED_FAILURES = 3

/** A span, and the end from which it is read. */
export interface DirectedSpan extends BlockSpan {
  end: 'oldest' | 'newest'
}

export async function* pagesOf(
  chain: Pick<EvmChain, 'logs'>,
  filter: LogFilter,
  stretch: DirectedSpan,
): AsyncGenerator<LogPage> {
  let { from, to } = stretch
  for (let failures = 0; from <= to; ) {
    const page = await chain.logs.page(filter, { from, to }, stretch.end).catch((error: unknown) => {
      if (!isRpcError(error, 'timeout', 'unavailable') || ++failures > TOLERATED_FAILURES) throw error
    })
    if (!page) continue
    if (stretch.end === 'oldest') from = page.to + 1
    else to = page.from - 1
    yield page
  }
}

/** In Unix milliseconds; `undefined` when the RPC no longer has the block. */
export async function timeOf(chain: EvmChain, number: number): Promise<number | undefined> {
  const block = await chain.block(number).catch((error: unknown) => {
    if (!isRpcError(error, 'pruned', 'unknown-block', 'other')) throw error
  })
  return block ? block.timestamp * 1_000 : undefined
}

/** Blocks that hold the moment `at`, found by halving until one log query can cover them. */
export async function blocksAround(chain: EvmChain, head: Block, at: number): Promise<BlockSpan> {
  let [from, to] = [0, head.number]
  while (to - from > chain.logs.width) {
    const middle = Math.floor((from + to) / 2)
    if (((await timeOf(chain, middle)) ?? 0) < at) from = middle
    else to = middle
  }
  return { from, to }
}

/** The whole chain, likeliest blocks first: those `after` or `before` a moment. Clocks differ, so the rest follows. */
export async function outwardFrom(
  chain: EvmChain,
  side: 'after' | 'before',
  at: number | undefined,
): Promise<DirectedSpan[]> {
  const head = await chain.latest.get(0)
  if (at === undefined) return [{ from: 0, to: head.number, end: 'newest' }]
  const { from, to } = await blocksAround(chain, head, at)
  const split = side === 'after' ? from : to + 1
  const later: DirectedSpan = { from: split, to: head.number, end: 'oldest' }
  const earlier: DirectedSpan = { from: 0, to: split - 1, end: 'newest' }
  return side === 'after' ? [later, earlier] : [earlier, later]
}
