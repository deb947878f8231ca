import type { Frontier } from '@ferry/merkle'
import { RpcError } from '../../../core/rpc-error.ts'
import type { SolanaChain } from '../chain.ts'
import type { AtSlot } from '../replies.ts'
import type { AccountSource, Sequence } from '../sequences.ts'
import type { View } from './signatures.ts'

/** Enough for a counter that holds a tree's frontier. */
export const COUNTER_SLICE = { offset: 0, length: 1_280 }

export interface Counted {
  sequence: Sequence
  count: number
  frontier?: Frontier
}

/** How long each sequence is, as of one slot. The same request reads the `watched` accounts. */
export async function readCounters(
  chain: SolanaChain,
  sequences: readonly Sequence[],
  view: View,
  watched: ReturnType<AccountSource['watched']> = [],
): Promise<AtSlot<Counted[]>> {
  const addresses = [...sequences.map(({ counter }) => counter), ...watched.map(({ address }) => address)]
  const { slot, value: accounts } = await chain.accounts(addresses, { ...view, dataSlice: COUNTER_SLICE })
  for (const [at, { saw }] of watched.entries()) saw(accounts[sequences.length + at])
  const value = sequences.map((sequence, at) => {
    const account = accounts[at]
    if (account?.owner !== sequence.program)
      throw new RpcError(
        'other',
        `the RPC has no account ${sequence.counter}, which counts each ${sequence.name}`,
      )
    return { sequence, ...sequence.count(account.data) }
  })
  return { slot, value }
}
