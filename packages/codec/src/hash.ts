import { keccak_256 } from '@noble/hashes/sha3.js'
import { bytesToHex, type Hex, hexToBytes, textToHex } from './hex.ts'

const SIGNED_HASH_PREFIX = textToHex('\x19Ethereum Signed Message:\n32')

export function keccak256(hex: Hex): Hex {
  return bytesToHex(keccak_256(hexToBytes(hex)))
}

/** EIP-191: what a key really signs when it is asked to sign a 32-byte hash. */
export function signedMessageHash(hash: Hex): Hex {
  return keccak256(`${SIGNED_HASH_PREFIX}${hash.slice(2)}`)
}
