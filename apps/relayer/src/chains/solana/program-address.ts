import { type Address, getProgramDerivedAddress } from '@solana/kit'
import { LRUCache } from 'lru-cache'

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
