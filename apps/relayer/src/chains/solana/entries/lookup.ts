import { base58 } from '@scure/base'
import { z } from 'zod'
import { isRpcError } from '../../../core/rpc-error.ts'
import type { SolanaChain } from '../chain.ts'
import { toHex } from '../ids.ts'
import { accountReply, addressReply } from '../replies.ts'
import { type Entry, type Sequence, TAG_OFFSET } from '../sequences.ts'
import { ENTRY_SLICE, type EntryAccount, entryIn, withTransaction } from './accounts.ts'
import { type LedgerReadOptions, listSignatures } from './signatures.ts'

/** `getProgramAccounts` is slow for a node, so few are asked at once. */
export const LOOKUPS_AT_ONCE = 5

const matchesReply = z
  .array(z.object({ pubkey: addressReply, account: accountReply }))
  .transform((matches) => matches.sort((a, b) => a.pubkey.localeCompare(b.pubkey)))

/** Finds the transaction that made an entry. Where no node knows it, the entry's own address stands in for it. */
export async function traced(
  chain: SolanaChain,
  account: EntryAccount,
  view: LedgerReadOptions,
): Promise<Entry> {
  const listed = await listSignatures(chain, account.address, view, { limit: 100 }).catch(
    (error: unknown) => {
      if (!isRpcError(error)) throw error
      return []
    },
  )
  const maker = listed.findLast(({ slot, err }) => slot === account.slot && !err)
  return withTransaction(account, toHex(maker?.signature ?? account.address))
}

/** Has the node search all of a program's accounts for entries with these bytes. Many nodes refuse to. */
export async function entriesWith(
  chain: SolanaChain,
  sequence: Sequence,
  match: { offset: number; bytes: Uint8Array },
  view: LedgerReadOptions,
): Promise<Entry[]> {
  const { commitment, minContextSlot, rotation, priority } = view
  const filters = [{ offset: TAG_OFFSET, bytes: sequence.tag }, match].map(({ offset, bytes }) => ({
    memcmp: { offset, bytes: base58.encode(bytes) },
  }))
  const params = [
    sequence.program,
    { encoding: 'base64', commitment, minContextSlot, dataSlice: ENTRY_SLICE, filters },
  ]
  const matches = await chain.request('getProgramAccounts', params, matchesReply, { rotation, priority })
  const accounts = await Promise.all(
    matches.map(({ pubkey, account }) => entryIn([sequence], pubkey, account)),
  )
  return Promise.all(accounts.flat().map((account) => traced(chain, account, view)))
}

/** The newest few of the numbers from `start` up to but not including `end`. Those that the node lacks are left out. */
export async function newestByNumber(
  chain: SolanaChain,
  sequence: Sequence,
  { start, end }: { start: number; end: number },
  view: LedgerReadOptions,
): Promise<Entry[]> {
  const length = Math.min(LOOKUPS_AT_ONCE, end - start)
  const lookups = Array.from({ length }, async (_, at) => {
    const index = end - length + at
    const number = Buffer.alloc(8)
    number.writeBigUInt64LE(BigInt(index))
    const match = { offset: TAG_OFFSET + sequence.tag.length, bytes: number.subarray(0, sequence.indexBytes) }
    return (await entriesWith(chain, sequence, match, view)).filter((entry) => entry.index === index)
  })
  return (await Promise.all(lookups)).flat()
}
