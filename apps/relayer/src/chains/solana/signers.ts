import { type Hex, hexToBytes } from '@ferry/codec'
import { createKeyPairSignerFromPrivateKeyBytes, type KeyPairSigner } from '@solana/kit'
import { toHex } from './ids.ts'

export interface SolanaSigner {
  /** The public key, as Ferry stores it. `key.address` is the same in base58. */
  address: Hex
  key: KeyPairSigner
}

export async function signerFromSeed(seed: Hex): Promise<SolanaSigner> {
  const key = await createKeyPairSignerFromPrivateKeyBytes(hexToBytes(seed))
  return { address: toHex(key.address), key }
}
