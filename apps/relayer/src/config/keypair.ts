import { createPrivateKey, createPublicKey } from 'node:crypto'
import { readFileSync } from 'node:fs'
import { bytesToHex, type Hex } from '@ferry/codec'
import { base58 } from '@scure/base'
import { errorCode } from './files.ts'
import { parseHexDigits, Refusal } from './literals.ts'

/** What stands before a 32-byte seed in an ed25519 key of PKCS #8 form (RFC 8410). */
const PKCS8_PREFIX = Buffer.from('302e020100300506032b657004220420', 'hex')

/** A keypair is the seed and then its public key. If they do not match, the operator would fund another account. */
function seedOf(bytes: Uint8Array): Hex | Refusal | undefined {
  if (bytes.length !== 32 && bytes.length !== 64) return undefined
  const seed = bytes.subarray(0, 32)
  if (bytes.length === 32) return bytesToHex(seed)
  const key = createPrivateKey({ key: Buffer.concat([PKCS8_PREFIX, seed]), format: 'der', type: 'pkcs8' })
  const publicKey = createPublicKey(key).export({ format: 'der', type: 'spki' }).subarray(-32)
  if (publicKey.equals(bytes.subarray(32))) return bytesToHex(seed)
  return new Refusal('is damaged: its second half is not the public key of its first. Export it again.')
}

function parseByteList(text: string): Uint8Array | undefined {
  const items = /^\[([\d\s,]*)\]$/.exec(text)?.[1]?.split(',')
  const isByte = (item: string): boolean => /^\s*\d{1,3}\s*$/.test(item) && Number(item) < 256
  return items?.every(isByte) ? Uint8Array.from(items, Number) : undefined
}

/** The seed in 32 or 64 bytes of hex or base58, or in the list of bytes that the Solana CLI writes. */
export function parseSeed(text: string): Hex | Refusal | undefined {
  const digits = parseHexDigits(text)
  if (digits?.length === 64 || digits?.length === 128) return seedOf(Buffer.from(digits, 'hex'))
  const bytes = /^[1-9A-HJ-NP-Za-km-z]{32,88}$/.test(text) ? base58.decode(text) : parseByteList(text)
  return bytes && seedOf(bytes)
}

export function readKeypairFile(path: string): Hex | Refusal {
  let text: string
  try {
    text = readFileSync(path, 'utf8')
  } catch (error) {
    return new Refusal(
      `names a file that cannot be read (${errorCode(error)}). Check its path and permissions.`,
    )
  }
  return (
    parseSeed(text.trim()) ??
    new Refusal(
      'names a file that holds no keypair. Give one that `solana-keygen new` wrote: a list of 64 bytes.',
    )
  )
}
