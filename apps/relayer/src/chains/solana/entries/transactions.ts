import type { Address, Signature } from '@solana/kit'
import pLimit from 'p-limit'
import { z } from 'zod'
import { mayBeTooLarge } from '../../../core/learnt-limit.ts'
import type { SolanaChain } from '../chain.ts'
import { toHex } from '../ids.ts'
import { VERSION_0, VERSION_1 } from '../limits.ts'
import { addressReply, slotReply } from '../replies.ts'
import type { Entry, Sequence } from '../sequences.ts'
import { entriesAt, withTransaction } from './accounts.ts'
import type { LedgerReadOptions, Listed } from './signatures.ts'

const READS_AT_ONCE = 10

const transactionReply = z.object({
  slot: slotReply,
  transaction: z.object({
    message: z.object({
      header: z.object({ numRequiredSignatures: z.int(), numReadonlyUnsignedAccounts: z.int() }),
      accountKeys: z.array(addressReply),
    }),
  }),
  meta: z.object({
    err: z.unknown(),
    loadedAddresses: z.object({ writable: z.array(addressReply) }).nullish(),
  }),
})

export interface Transaction {
  signature: Signature
  slot: number
  success: boolean
  /** The first signer, which pays the fee. */
  payer: Address | undefined
  /** The accounts that it may write and that did not sign. An entry that it made is among them. */
  written: Address[]
}

/** `undefined` when no endpoint has it. One that `isListed` must exist, so a node that lacks it lags. */
export async function readTransaction(
  chain: SolanaChain,
  signature: Signature,
  { commitment, rotation, priority }: LedgerReadOptions,
  isListed = false,
): Promise<Transaction | undefined> {
  const shape = transactionReply.nullable().transform((reply) => {
    if (!reply) return undefined
    const { header, accountKeys } = reply.transaction.message
    const own = accountKeys.slice(
      header.numRequiredSignatures,
      accountKeys.length - header.numReadonlyUnsignedAccounts,
    )
    const written = [...own, ...(reply.meta.loadedAddresses?.writable ?? [])]
    return { signature, slot: reply.slot, success: !reply.meta.err, payer: accountKeys[0], written }
  })
  const isCurrent = (found: Transaction | undefined): boolean => !isListed || found !== undefined
  const ask = (maxSupportedTransactionVersion: number): Promise<Transaction | undefined> => {
    const params = [signature, { encoding: 'json', commitment, maxSupportedTransactionVersion }]
    return chain.request('getTransaction', params, shape, { subjective: true, rotation, priority, isCurrent })
  }
  // An older node may refuse to hear of version 1, and a newer one refuses such a transaction unless it does.
  const { readVersion } = chain.limits
  const [first, second] = readVersion.cap < VERSION_1 ? ([0, 1] as const) : ([1, 0] as const)
  try {
    return await ask(first)
  } catch (error) {
    if (!mayBeTooLarge(error)) throw error
    const found = await ask(second)
    if (second === 0) readVersion.refused(VERSION_1, VERSION_0)
    return found
  }
}

/**
 * The entries that these transactions made, oldest first. Give them newest first. Entries are read from their
 * accounts and never from logs, which any program can imitate and nodes cut short.
 */
export async function entriesMadeBy(
  chain: SolanaChain,
  sequences: readonly Sequence[],
  transactions: readonly Transaction[],
  view: LedgerReadOptions,
): Promise<Entry[]> {
  const made = transactions.filter(({ success }) => success)
  const addresses = [...new Set(made.flatMap(({ written }) => written))]
  const minContextSlot = Math.max(0, ...made.map(({ slot }) => slot))
  const accounts = await entriesAt(chain, sequences, addresses, { ...view, minContextSlot })
  const entries = accounts.flatMap((account) => {
    // A later transaction may name the account too.
    const maker = made.findLast(
      ({ slot, written }) => slot === account.slot && written.includes(account.address),
    )
    return maker ? [withTransaction(account, toHex(maker.signature))] : []
  })
  return entries.sort((a, b) => a.slot - b.slot || a.index - b.index)
}

/** The same for listed transactions. One that the node lists and does not serve leaves a hole in its sequences. */
export async function entriesOf(
  chain: SolanaChain,
  sequences: readonly Sequence[],
  listed: readonly Listed[],
  view: LedgerReadOptions,
): Promise<Entry[]> {
  const transactions = await pLimit(READS_AT_ONCE).map(listed, ({ signature }) =>
    readTransaction(chain, signature, view, true),
  )
  return entriesMadeBy(
    chain,
    sequences,
    transactions.filter((found) => found !== undefined),
    view,
  )
}
