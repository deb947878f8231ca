import { isRpcError, RpcError } from '../../../core/rpc-error.ts'
import type { SolanaChain } from '../chain.ts'
import type { Entry, Sequence } from '../sequences.ts'
import { newestByNumber } from './lookup.ts'
import { signaturesBack, type View } from './signatures.ts'
import { entriesOf } from './transactions.ts'

/** The node will not serve this, as against one that is slow, behind or down. */
export const isRefusal = (error: unknown): error is RpcError => isRpcError(error, 'pruned', 'other')

/** Where a walk begins: at a slot, and below a number. With `endIsExact`, the entry just below is in or before that slot. */
export interface Top {
  slot: number
  end: number
  endIsExact: boolean
}

/**
 * Every entry of a sequence from `top` back to the first, newest batch first, or an error. It reads the counter's
 * history, and looks up by number what that leaves out. A batch may also hold what its transactions made in `others`.
 */
export async function* entriesBack(
  chain: SolanaChain,
  [sequence, ...others]: readonly [Sequence, ...Sequence[]],
  top: Top,
  view: View,
): AsyncGenerator<Entry[]> {
  let { end, endIsExact } = top
  async function* lookUpDownTo(start: number, known: ReadonlySet<number>): AsyncGenerator<Entry[]> {
    while (end > start) {
      if (known.has(end - 1)) {
        end--
        continue
      }
      const entries = await newestByNumber(chain, sequence, { start, end }, view)
      const found = new Set(entries.map(({ index }) => index))
      if (!found.has(end - 1))
        throw new RpcError('unknown-block', `the RPC has no ${sequence.name} ${end - 1}`)
      while (found.has(end - 1)) end--
      yield entries
    }
  }

  const batches = signaturesBack(chain, [sequence.counter], { from: 0, to: top.slot }, view)
  while (end > 0) {
    const batch = await batches.next().catch((error: unknown) => {
      if (!isRefusal(error)) throw error
    })
    if (!batch || batch.done) break
    const entries = await entriesOf(chain, [sequence, ...others], batch.value.transactions, view)
    yield entries
    const indexes = entries.flatMap((entry) => (entry.sequence === sequence ? [entry.index] : []))
    if (indexes.length === 0) continue
    if (!endIsExact) end = Math.max(...indexes) + 1
    endIsExact = true
    yield* lookUpDownTo(Math.min(...indexes), new Set(indexes))
  }
  yield* lookUpDownTo(0, new Set())
}
