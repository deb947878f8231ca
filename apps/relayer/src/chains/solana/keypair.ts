// The `signer` and `identity` settings of a sealevel chain.
import { createPrivateKey, createPublicKey } from 'node:crypto'
import { readFileSync } from 'node:fs'
import { bytesToHex, type Hex } from '@ferry/codec'
import { base58 } from '@scure/base'
import { BadValue, parseHexDigits } from '../../config/literals.ts'
import { type ChainDefaults, inheritedSigner } from '../../config/network/chain-kind.ts'
import { object, optional, refine, scalar, type Value } from '../../config/reading/field.ts'
import { enter, INVALID, type Place, type Read, refuse } from '../../config/reading/place.ts'
import { type KeyPath, variableFor } from '../../config/reading/report.ts'
import { MASK, oneOf } from '../../config/reading/values.ts'
import { lacks } from '../../config/schema/signer.ts'
import { errorCode, resolvePath } from '../../config/sources/files.ts'

/** What stands before a 32-byte seed in an ed25519 key of PKCS #8 form (RFC 8410). */
const PKCS8_PREFIX = Buffer.from('302e020100300506032b657004220420', 'hex')

/** A keypair is the seed and then its public key. If they do not match, the operator would fund another account. */
function seedOf(bytes: Uint8Array): Hex | BadValue | undefined {
  if (bytes.length !== 32 && bytes.length !== 64) return undefined
  const seed = bytes.subarray(0, 32)
  if (bytes.length === 32) return bytesToHex(seed)
  const key = createPrivateKey({ key: Buffer.concat([PKCS8_PREFIX, seed]), format: 'der', type: 'pkcs8' })
  const publicKey = createPublicKey(key).export({ format: 'der', type: 'spki' }).subarray(-32)
  if (publicKey.equals(bytes.subarray(32))) return bytesToHex(seed)
  return new BadValue('is damaged: its second half is not the public key of its first. Export it again.')
}

function parseByteList(text: string): Uint8Array | undefined {
  const items = /^\[([\d\s,]*)\]$/.exec(text)?.[1]?.split(',')
  const isByte = (item: string): boolean => /^\s*\d{1,3}\s*$/.test(item) && Number(item) < 256
  return items?.every(isByte) ? Uint8Array.from(items, Number) : undefined
}

/** The seed in 32 or 64 bytes of hex or base58, or in the list of bytes that the Solana CLI writes. */
function parseSeed(text: string): Hex | BadValue | undefined {
  const digits = parseHexDigits(text)
  if (digits?.length === 64 || digits?.length === 128) return seedOf(Buffer.from(digits, 'hex'))
  const bytes = /^[1-9A-HJ-NP-Za-km-z]{32,88}$/.test(text) ? base58.decode(text) : parseByteList(text)
  return bytes && seedOf(bytes)
}

function readKeypairFile(path: string): Hex | BadValue {
  let text: string
  try {
    text = readFileSync(path, 'utf8')
  } catch (error) {
    return new BadValue(
      `names a file that cannot be read (${errorCode(error)}). Check its path and permissions.`,
    )
  }
  return (
    parseSeed(text.trim()) ??
    new BadValue(
      'names a file that holds no keypair. Give one that `solana-keygen new` wrote: a list of 64 bytes.',
    )
  )
}

/** A seed, or the file that holds one and the setting that names that file. */
type SealevelKey = { seed: Hex } | { file: string; path: KeyPath; source: string }

const signerFields = {
  type: optional(
    oneOf(['hexKey', 'keypairFile', 'node', 'aws', 'gcp']),
    'Follows from the other keys if absent. `node` counts as no signer. `aws` and `gcp` are refused.',
  ),
  key: optional(
    scalar('ed25519 seed or keypair, in hex or base58', parseSeed, () => MASK),
    'For `hexKey`: 32 bytes, or the 64 that wallets export.',
  ),
  // A key that is pasted here by mistake must not be printed.
  path: optional(
    scalar('path', (written) =>
      parseSeed(written) === undefined ? written : new BadValue('is a key. Set it as `key`.'),
    ),
    'For `keypairFile`: a file that `solana-keygen` wrote. Only commands and roles that send need it.',
  ),
}

export const sealevelSigner: Value<SealevelKey | undefined> = {
  ...refine(object(signerFields), ({ type, key, path }, place): Read<SealevelKey | undefined> => {
    switch (type ?? (path && !key ? 'keypairFile' : 'hexKey')) {
      case 'hexKey':
        return key ? { seed: key } : lacks(place, 'hexKey', { key })
      case 'keypairFile': {
        const setting = enter(place, 'path')
        return path
          ? { file: path, path: setting.path, source: setting.source }
          : lacks(place, 'keypairFile', { path })
      }
      case 'node':
        return undefined
      default:
        return refuse(enter(place, 'type'), 'cannot sign on a sealevel chain. Use hexKey or keypairFile.')
    }
  }),
  type: 'signer',
}

/** A process that sends nothing may well have no access to a keypair file. */
export function readSeed(
  key: SealevelKey | undefined,
  place: Place,
  defaults: ChainDefaults,
): Read<Hex | undefined> {
  if (key === undefined || 'seed' in key) return key?.seed
  const seed = readKeypairFile(resolvePath(defaults.cwd, key.file))
  if (!(seed instanceof BadValue)) return seed
  return defaults.needsSigner
    ? refuse({ ...place, path: key.path, source: key.source }, seed.reason)
    : undefined
}

export function readPayers(
  keys: (SealevelKey | undefined)[],
  place: Place,
  defaults: ChainDefaults,
): Read<Hex[]> {
  const inherited = inheritedSigner(place, defaults)
  const own = keys.map((key) => readSeed(key, place, defaults))
  if (own.includes(INVALID)) return INVALID
  const seeds = [inherited?.type === 'hexKey' ? inherited.key : undefined, ...own].filter(
    (seed) => typeof seed === 'string',
  )
  if (seeds.length > 0 || !inherited || !defaults.needsSigner) return seeds
  const signer = enter(place, 'signer')
  const fix = `Set ${variableFor([...signer.path, 'key'])}, or ${variableFor([...signer.path, 'path'])} for a keypair file.`
  return refuse(signer, `is missing, and a defaultSigner in a KMS cannot sign on a sealevel chain. ${fix}`)
}
