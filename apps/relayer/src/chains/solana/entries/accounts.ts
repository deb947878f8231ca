import type { Hex } from '@ferry/codec'
import type { Frontier } from '@ferry/merkle'
import type { Address } from '@solana/kit'
import { z } from 'zod'
import { RpcError } from '../../../core/rpc-error.ts'
import type { SolanaChain } from '../chain.ts'
import { MOST_ACCOUNTS } from '../limits.ts'
import { type Account, type AtSlot, accountReply } from '../replies.ts'
import { type Entry, type EntryContent, type Sequence, TAG_OFFSET } from '../sequences.ts'
import type { LedgerReadOptions } from './signatures.ts'

/** A program can make no larger account in one instruction. Reads stop there, since other accounts may be huge. */
export const ENTRY_SLICE = { offset: 0, length: 10_240 }

/** An entry whose transaction is not known yet. */
export interface EntryAccount extends EntryContent {
  sequence: Sequence
  address: Address
}

export const withTransaction = (
  { sequence, index, slot, events }: EntryAccount,
  transaction: Hex,
): Entry => ({
  sequence,
  index,
  slot,
  events: events(transaction),
})

type Content = Pick<Account, 'owner' | 'data'>

function sequenceOf(sequences: readonly Sequence[], { owner, data }: Content): Sequence | undefined {
  return sequences.find(
    ({ program, tag }) => owner === program && data.subarray(TAG_OFFSET, TAG_OFFSET + tag.length).equals(tag),
  )
}

export async function entryIn(
  sequences: readonly Sequence[],
  address: Address,
  account: Content,
): Promise<EntryAccount[]> {
  const sequence = sequenceOf(sequences, account)
  const content = await sequence?.read(address, account.data)
  return sequence && content ? [{ ...content, sequence, address }] : []
}

/** The entries among these accounts. */
export async function entriesAt(
  chain: SolanaChain,
  sequences: readonly Sequence[],
  addresses: readonly Address[],
  { commitment, minContextSlot, rotation, priority }: LedgerReadOptions,
): Promise<EntryAccount[]> {
  // A quorum need agree on the entries only. The other accounts may change with every slot.
  const tagged = accountReply
    .nullable()
    .transform((account) =>
      account && sequenceOf(sequences, account) ? { owner: account.owner, data: account.data } : null,
    )
  const options = { encoding: 'base64', commitment, minContextSlot, dataSlice: ENTRY_SLICE }
  const groups = await chain.limits.accounts.inGroups(
    addresses,
    async (group) => {
      const shape = z.array(tagged).length(group.length)
      const { value } = await chain.requestAtSlot('getMultipleAccounts', [group, options], shape, {
        rotation,
        priority,
        minContextSlot,
      })
      return Promise.all(
        group.map((address, at) => {
          const account = value[at]
          return account ? entryIn(sequences, address, account) : []
        }),
      )
    },
    MOST_ACCOUNTS,
  )
  return groups.flat(2)
}

/** Enough for a counter that holds a tree's frontier. */
const COUNTER_SLICE = { offset: 0, length: 1_280 }

export interface Counted {
  sequence: Sequence
  count: number
  frontier?: Frontier
}

/** How long each sequence is, as of one slot. */
export async function readCounters(
  chain: SolanaChain,
  sequences: readonly Sequence[],
  view: LedgerReadOptions,
): Promise<AtSlot<Counted[]>> {
  const addresses = sequences.map(({ counter }) => counter)
  const { slot, value: accounts } = await chain.accounts(addresses, { ...view, dataSlice: COUNTER_SLICE })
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
