import { byteLength, bytesToHex, type Hex, hexToBytes } from '@ferry/codec'
import { base58 } from '@scure/base'
import { type Address, getProgramDerivedAddress, type Signature } from '@solana/kit'
import { LRUCache } from 'lru-cache'
import type { ChainIds } from '../../core/chain-ids.ts'

export const SYSTEM_PROGRAM = '11111111111111111111111111111111' as Address

/** Ferry keeps ids in hex. The RPC, and people, write them in base58. */
export const toBase58 = (id: Hex): string => base58.encode(hexToBytes(id))
export const toAddress = (account: Hex): Address => toBase58(account) as Address
export const toSignature = (transaction: Hex): Signature => toBase58(transaction) as Signature
export const toHex = (id: string): Hex => bytesToHex(base58.decode(id))

export const BASE58_IDS: ChainIds = {
  unit: 'lamports',
  /** An inner node of a composite ISM has its program's id, and then one byte for each step down the tree. */
  showAccount(account) {
    const bytes = hexToBytes(account)
    return [base58.encode(bytes.subarray(0, 32)), ...bytes.subarray(32)].join('/')
  },
  showTransaction: toBase58,
  // An entry's address stands in for a transaction that no node knows.
  isTransaction: (id) => byteLength(id) === 64 || byteLength(id) === 32,
}

export type Seed = string | Uint8Array

const derived = new LRUCache<string, Promise<Address>>({ max: 20_000 })

/** A program-derived address. Finding one takes several hashes and curve checks, so recent ones are kept. */
export function programAddress(programAddress: Address, seeds: readonly Seed[]): Promise<Address> {
  const key = [programAddress, ...seeds.map((seed) => Buffer.from(seed).toString('hex'))].join()
  const known = derived.get(key)
  if (known) return known
  const address = getProgramDerivedAddress({ programAddress, seeds: [...seeds] }).then(([found]) => found)
  derived.set(key, address)
  return address
}
