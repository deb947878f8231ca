import type { Address, Hex } from 'viem'

export interface Signer {
  /** Lowercase. */
  address: Address
  /** Signs 32 bytes as they are. The result is r, low s, and v as 27 or 28: 65 bytes. */
  signDigest(digest: Hex): Promise<Hex>
}
