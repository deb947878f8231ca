import { createRequire } from 'node:module'
import { type Address, bytesToHex, type Hex, hexToBytes, keccak256, word } from '@ferry/codec'
import { secp256k1 } from '@noble/curves/secp256k1.js'
import { LRUCache } from 'lru-cache'

/** Gives the uncompressed public key, or throws. */
export type KeyRecovery = (compact: Uint8Array, parity: number, digest: Uint8Array) => Uint8Array

interface NativeBindings {
  ecdsaRecover(compact: Uint8Array, parity: number, digest: Uint8Array, compressed: boolean): Uint8Array
}

const CURVE_ORDER = 0xfffffffffffffffffffffffffffffffebaaedce6af48a03bbfd25e8cd0364141n

export const portableRecovery: KeyRecovery = (compact, parity, digest) =>
  secp256k1.Signature.fromBytes(compact).addRecoveryBit(parity).recoverPublicKey(digest).toBytes(false)

/** The optional `secp256k1` addon, which is many times faster; `undefined` where it does not load. */
export function loadNativeRecovery(): KeyRecovery | undefined {
  try {
    const native = createRequire(import.meta.url)('secp256k1/bindings.js') as NativeBindings
    return (compact, parity, digest) => native.ecdsaRecover(compact, parity, digest, false)
  } catch {
    return undefined
  }
}

let fastest: KeyRecovery | undefined

function fastestRecovery(): KeyRecovery {
  fastest ??= loadNativeRecovery() ?? portableRecovery
  return fastest
}

const addresses = new LRUCache<Hex, Address>({ max: 1_024 })

/** The same few validators sign everything. */
function addressOf(publicKey: Hex): Address {
  const address = addresses.get(publicKey) ?? `0x${keccak256(publicKey).slice(-40)}`
  addresses.set(publicKey, address)
  return address
}

/** Who signed the digest; `undefined` when the 65 bytes are no signature. */
export function recoverSigner(
  digest: Hex,
  signature: Hex,
  recover: KeyRecovery = fastestRecovery(),
): Address | undefined {
  const bytes = hexToBytes(signature)
  const v = bytes[64]
  if (bytes.length !== 65 || (v !== 27 && v !== 28)) return undefined
  try {
    const key = recover(bytes.subarray(0, 64), v - 27, hexToBytes(digest))
    return addressOf(bytesToHex(key.subarray(1)))
  } catch {
    return undefined
  }
}

/** The contracts refuse a high s. Its mirror image is the same signer's, and passes. */
export function withLowS(signature: Hex): Hex {
  const s = BigInt(`0x${signature.slice(66, 130)}`)
  if (s <= CURVE_ORDER / 2n || s >= CURVE_ORDER) return signature
  return `0x${signature.slice(2, 66)}${word(CURVE_ORDER - s)}${signature.endsWith('1b') ? '1c' : '1b'}`
}
