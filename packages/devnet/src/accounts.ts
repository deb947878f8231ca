import secp256k1 from 'secp256k1'
import { type Address, concatHex, getAddress, type Hex, hexToBytes, keccak256, toHex } from 'viem'

export interface Account {
  key: Hex
  address: Address
}

/** A key that anyone can derive from its label. For local chains only. */
export function account(label: string): Account {
  const key = keccak256(toHex(`ferry devnet ${label}`))
  const publicKey = secp256k1.publicKeyCreate(hexToBytes(key), false)
  return { key, address: getAddress(`0x${keccak256(publicKey.subarray(1)).slice(-40)}`) }
}

/** The 65 bytes r ‖ s ‖ v, with v 27 or 28. */
export function signDigest(signer: Account, digest: Hex): Hex {
  const { signature, recid } = secp256k1.ecdsaSign(hexToBytes(digest), hexToBytes(signer.key))
  return concatHex([toHex(signature), toHex(27 + recid)])
}
