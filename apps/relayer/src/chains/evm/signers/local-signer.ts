import { createRequire } from 'node:module'
import { bytesToHex, type Hex, hexToBytes, keccak256 } from '@ferry/codec'
import { secp256k1 } from '@noble/curves/secp256k1.js'
import type { Signer } from './signer.ts'

/** The part of libsecp256k1's interface that a key needs. Signatures are deterministic, and have a low s. */
interface Curve {
  publicKeyCreate(key: Uint8Array, compressed: boolean): Uint8Array
  ecdsaSign(digest: Uint8Array, key: Uint8Array): { signature: Uint8Array; recid: number }
}

export const portableCurve: Curve = {
  publicKeyCreate: (key, compressed) => secp256k1.getPublicKey(key, compressed),
  ecdsaSign(digest, key) {
    const signed = secp256k1.sign(digest, key, { prehash: false, format: 'recovered' })
    return { signature: signed.subarray(1), recid: signed[0] as number }
  },
}

/** The addon is optional. Without it, the first use of a key spends a tenth of a second on tables. */
function fastestCurve(): Curve {
  try {
    return createRequire(import.meta.url)('secp256k1/bindings.js') as Curve
  } catch {
    return portableCurve
  }
}

const GROUP_ORDER = 0xfffffffffffffffffffffffffffffffebaaedce6af48a03bbfd25e8cd0364141n

/** RFC 6979 derives the nonce from the digest modulo the group's order. The addon leaves that step out. */
const reduced = (digest: Hex): Uint8Array =>
  hexToBytes(`0x${(BigInt(digest) % GROUP_ORDER).toString(16).padStart(64, '0')}`)

/** Signs with a key that this process holds. */
export function createLocalSigner(hexKey: Hex, curve: Curve = fastestCurve()): Signer {
  const key = hexToBytes(hexKey)
  const point = bytesToHex(curve.publicKeyCreate(key, false).subarray(1))
  return {
    address: `0x${keccak256(point).slice(-40)}`,
    async signDigest(digest) {
      const { signature, recid } = curve.ecdsaSign(reduced(digest), key)
      return bytesToHex(Uint8Array.of(...signature, 27 + recid))
    },
  }
}
