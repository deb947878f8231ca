import { pack, uint } from '../borsh.ts'
import { type Pubkey, toBase58 } from '../keys.ts'
import type { Message } from './transaction.ts'
import type { AccountState } from './vm.ts'

export const LOOKUP_TABLE_PROGRAM = 'AddressLookupTab1e1111111111111111111111111'
const HEADER_SIZE = 56
const NEVER_DEACTIVATED = 2n ** 64n - 1n

export interface LoadedAddresses {
  writable: string[]
  readonly: string[]
}

/** The data of an active table that nobody can change. */
export function lookupTableData(entries: readonly Pubkey[]): Buffer {
  return pack(Buffer.concat([uint(32, 1), uint(64, NEVER_DEACTIVATED)], HEADER_SIZE), entries)
}

/** The addresses that a message takes from tables, or the name of the runtime's error. */
export function loadAddresses(
  { addressTableLookups }: Message,
  account: (address: string) => AccountState | undefined,
): LoadedAddresses | string {
  const loaded: LoadedAddresses = { writable: [], readonly: [] }
  for (const lookup of addressTableLookups) {
    const table = account(lookup.accountKey)
    if (!table) return 'AddressLookupTableNotFound'
    if (table.owner !== LOOKUP_TABLE_PROGRAM) return 'InvalidAddressLookupTableOwner'
    for (const access of ['writable', 'readonly'] as const) {
      for (const index of lookup[`${access}Indexes`]) {
        const start = HEADER_SIZE + 32 * index
        if (start + 32 > table.data.length) return 'InvalidAddressLookupTableIndex'
        loaded[access].push(toBase58(table.data.subarray(start, start + 32)))
      }
    }
  }
  return loaded
}
