import { ReadCache } from '@ferry/io/read-cache'
import { type Address, getProgramDerivedAddress } from '@solana/kit'

export type Seed = string | Uint8Array

const derived = new ReadCache<Address>({ max: 20_000 })

/** A program-derived address. Finding one takes several hashes and curve checks, so recent ones are kept. */
export function programAddress(programAddress: Address, seeds: readonly Seed[]): Promise<Address> {
  const key = [programAddress, ...seeds.map((seed) => Buffer.from(seed).toString('hex'))].join()
  const derive = async (): Promise<Address> =>
    (await getProgramDerivedAddress({ programAddress, seeds: [...seeds] }))[0]
  return derived.get(key, derive)
}
