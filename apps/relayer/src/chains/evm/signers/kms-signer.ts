import { createPublicKey } from 'node:crypto'
import { withDeadline } from '@ferry/io/timing'
import { secp256k1 } from '@noble/curves/secp256k1.js'
import { type Address, bytesToHex, type Hex, hexToBytes, keccak256 } from 'viem'
import type { Signer } from './signer.ts'

/** A key that never leaves its service. */
export interface KmsKey {
  /** Names the key in errors. */
  label: string
  /** SubjectPublicKeyInfo, in DER. */
  publicKey(signal: AbortSignal): Promise<Uint8Array>
  /** An ECDSA signature, in DER. */
  sign(digest: Uint8Array, signal: AbortSignal): Promise<Uint8Array>
}

/** Keeps no `cause`: an SDK's error holds the request, with its credentials, and loggers would print it. */
class KmsError extends Error {
  override readonly name = 'KmsError'
}

/** The deadline covers an SDK's search for credentials too, which heeds no signal. */
async function attempt<T>(
  what: string,
  deadlineMs: number,
  act: (signal: AbortSignal) => Promise<T>,
): Promise<T> {
  try {
    return await withDeadline(act, deadlineMs, `no answer within ${deadlineMs} ms`)
  } catch (error) {
    const { name, message } = error instanceof Error ? error : new Error(String(error))
    const detail = `${name === 'Error' ? '' : `${name}: `}${message}`
    throw new KmsError(`${what}: ${detail.replace(/\p{C}+/gu, ' ').slice(0, 400)}`)
  }
}

/** The point's x and y, 32 bytes each. */
function parsePublicKey(der: Uint8Array): Buffer {
  const key = createPublicKey({ key: Buffer.from(der), format: 'der', type: 'spki' })
  if (key.asymmetricKeyDetails?.namedCurve !== 'secp256k1')
    throw new Error('it is not a secp256k1 key. Create one of that kind')
  const { x = '', y = '' } = key.export({ format: 'jwk' })
  return Buffer.concat([Buffer.from(x, 'base64url'), Buffer.from(y, 'base64url')])
}

/** A KMS gives any s and no recovery bit. Ethereum wants the low s (EIP-2) and the bit. */
function toEthereumSignature(der: Uint8Array, digest: Uint8Array, publicKey: Buffer): Hex {
  const given = secp256k1.Signature.fromBytes(der, 'der')
  const s = given.hasHighS() ? secp256k1.Point.Fn.neg(given.s) : given.s
  for (const recovery of [0, 1]) {
    const signature = new secp256k1.Signature(given.r, s, recovery)
    if (publicKey.equals(signature.recoverPublicKey(digest).toBytes(false).subarray(1)))
      return bytesToHex(Uint8Array.of(...signature.toBytes('compact'), 27 + recovery))
  }
  throw new Error('the signature is from another key than at start. Was an alias moved?')
}

export async function createKmsSigner(key: KmsKey, deadlineMs: number): Promise<Signer> {
  const publicKey = await attempt(`Cannot use ${key.label}`, deadlineMs, async (signal) =>
    parsePublicKey(await key.publicKey(signal)),
  )
  const address: Address = `0x${keccak256(publicKey).slice(-40)}`
  const signDigest = (digest: Hex): Promise<Hex> =>
    attempt(`Cannot sign with ${key.label}`, deadlineMs, async (signal) => {
      const bytes = hexToBytes(digest)
      return toEthereumSignature(await key.sign(bytes, signal), bytes, publicKey)
    })
  return { address, signDigest }
}
