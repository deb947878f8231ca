import { bytesToHex, type Hex, hexToBytes } from '@ferry/codec'
import { base58 } from '@scure/base'
import { type Address, getProgramDerivedAddress, type Signature } from '@solana/kit'
import { LRUCache } from 'lru-cache'

export const SYSTEM_PROGRAM = '11111111111111111111111111111111' as Address

/** Ferry keeps ids in hex. The RPC, and people, write them in base58. */
export const toBase58 = (id: Hex): string => base58.encode(hexToBytes(id))
export const toAddress = (account: Hex): Address => toBase58(account) as Address
export const toSignature = (transaction: Hex): Signature => toBase58(transaction) as Signature
export const toHex = (id: string): Hex => bytesToHex(base58.decode(id))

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
