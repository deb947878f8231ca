import type { Hex } from 'viem'
import { BadValue, parseBytes32 } from '../literals.ts'
import { object, optional, refine, scalar, type Value } from '../reading/field.ts'
import { enter, INVALID, type Place, type Read } from '../reading/place.ts'
import { variableFor } from '../reading/report.ts'
import { MASK, matching, oneOf } from '../reading/values.ts'
import type { SignerConfig } from '../types.ts'

const CURVE_ORDER = 0xfffffffffffffffffffffffffffffffebaaedce6af48a03bbfd25e8cd0364141n

function parsePrivateKey(text: string): Hex | BadValue | undefined {
  if (/^(0x)?[0-9a-f]{40}$/i.test(text))
    return new BadValue('is an address. Give its private key: 64 hex digits.')
  const key = parseBytes32(text)
  if (key === undefined || (BigInt(key) > 0n && BigInt(key) < CURVE_ORDER)) return key
  return new BadValue('is not a secp256k1 private key. Replace it with a real one.')
}

const fields = {
  type: optional(
    oneOf(['hexKey', 'aws', 'gcp', 'node']),
    'Follows from the other keys if absent. `node` cannot sign, and counts as no signer.',
  ),
  key: optional(
    scalar('private key of 64 hex digits', parsePrivateKey, () => MASK),
    'For `hexKey`.',
  ),
  id: optional(
    matching('KMS key id, ARN or alias/NAME', /^(?!(0x)?[0-9a-f]{64}$)[\w:/-]+$/i),
    'For `aws`: an `ECC_SECG_P256K1` key.',
  ),
  region: optional(matching('AWS region, such as us-east-1', /^[a-z]+(-[a-z0-9]+)+$/), 'For `aws`.'),
  keyVersionName: optional(
    matching(
      'projects/P/locations/L/keyRings/R/cryptoKeys/K/cryptoKeyVersions/N',
      /^projects\/\w[\w.:-]*\/locations\/[\w-]+\/keyRings\/[\w-]+\/cryptoKeys\/[\w-]+\/cryptoKeyVersions\/\d+$/,
    ),
    'For `gcp`: an `EC_SIGN_SECP256K1_SHA256` key version.',
  ),
}

export function lacks(
  place: Place,
  type: string,
  values: Record<string, string | undefined>,
): typeof INVALID {
  for (const key of Object.keys(values).filter((name) => values[name] === undefined)) {
    const { path, source } = enter(place, key)
    place.report.missing(path, source, `is missing, and ${type} signers need it. Set ${variableFor(path)}.`)
  }
  return INVALID
}

/** `undefined` is the Rust relayer's `node` signer. */
export const signer: Value<SignerConfig | undefined> = {
  ...refine(
    object(fields),
    ({ type, key, id, region, keyVersionName }, place): Read<SignerConfig | undefined> => {
      switch (type ?? (key ? 'hexKey' : id || region ? 'aws' : keyVersionName ? 'gcp' : 'hexKey')) {
        case 'hexKey':
          return key ? { type: 'hexKey', key } : lacks(place, 'hexKey', { key })
        case 'aws':
          return id && region ? { type: 'aws', id, region } : lacks(place, 'aws', { id, region })
        case 'gcp':
          return keyVersionName ? { type: 'gcp', keyVersionName } : lacks(place, 'gcp', { keyVersionName })
        case 'node':
          return undefined
      }
    },
  ),
  type: 'signer',
}
