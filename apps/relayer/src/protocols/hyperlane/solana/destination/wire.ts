import { createHash } from 'node:crypto'
import { bytesToHex, type Hex, hexToBytes, type Message } from '@ferry/codec'
import {
  type Address,
  createDecoder,
  type Decoder,
  fixDecoderSize,
  getAddressDecoder,
  getArrayDecoder,
  getBooleanDecoder,
  getBytesDecoder,
  getNullableDecoder,
  getStructDecoder,
  getU8Decoder,
  getU32Decoder,
  getU32Encoder,
  getUnionDecoder,
  getUnitDecoder,
  transformDecoder,
} from '@solana/kit'

// The instructions and answers of the mailbox, of recipients and of ISMs. All are in Borsh.

const MAILBOX_PROCESS = 1
const MAILBOX_RECIPIENT_ISM = 3
/** The runtime cuts the zeros off the end of an answer. Most programs guard against that with a last byte, but not all. */
const CUT_ZEROS = Buffer.alloc(64)

const join = (...parts: ArrayLike<number>[]): Hex =>
  bytesToHex(Buffer.concat(parts.map((part) => Uint8Array.from(part))))

function sized(data: Hex): Uint8Array {
  const bytes = hexToBytes(data)
  return Buffer.concat([Uint8Array.from(getU32Encoder().encode(bytes.length)), bytes])
}

/** An instruction of a shared interface starts with a hash of its name. */
const named = (name: string, ...parts: ArrayLike<number>[]): Hex =>
  join(createHash('sha256').update(name).digest().subarray(0, 8), ...parts)

export const mailboxData = {
  process: (metadata: Hex, message: Hex): Hex => join([MAILBOX_PROCESS], sized(metadata), sized(message)),
  recipientIsm: (recipient: Hex): Hex => join([MAILBOX_RECIPIENT_ISM], hexToBytes(recipient)),
}

export const recipientData = {
  ismAccounts: named('hyperlane-message-recipient:interchain-security-module-account-metas'),
  handleAccounts: ({ origin, sender, body }: Message): Hex =>
    named(
      'hyperlane-message-recipient:handle-account-metas',
      getU32Encoder().encode(origin),
      hexToBytes(sender),
      sized(body),
    ),
}

export const ismData = {
  type: named('hyperlane-interchain-security-module:type'),
  verifyAccounts: (metadata: Hex, message: Hex): Hex =>
    named('hyperlane-interchain-security-module:verify-account-metas', sized(metadata), sized(message)),
  metadataSpec: (message: Hex): Hex =>
    named('hyperlane-interchain-security-module:verify-metadata-spec', sized(message)),
  validatorsAccounts: (message: Hex): Hex =>
    named('hyperlane-multisig-ism:validators-and-threshold-account-metas', hexToBytes(message)),
  validators: (message: Hex): Hex =>
    named('hyperlane-multisig-ism:validators-and-threshold', hexToBytes(message)),
}

/** An account that a recipient or an ISM asks for. */
export interface ListedAccount {
  address: Address
  signer: boolean
  writable: boolean
}

export interface Multisig {
  validators: Hex[]
  threshold: number
}

/** What a composite ISM needs for one message. It has already followed its routing nodes. */
export type MetadataSpec =
  | { kind: 'passes' }
  | ({ kind: 'multisig' } & Multisig)
  | { kind: 'aggregation'; threshold: number; specs: MetadataSpec[] }
  | { kind: 'trusted relayer'; relayer: Address }
  | { kind: 'cannot pass' }

const evmAddress = transformDecoder(fixDecoderSize(getBytesDecoder(), 20), (bytes) =>
  bytesToHex(Uint8Array.from(bytes)),
)
const multisig: Decoder<Multisig> = getStructDecoder([
  ['validators', getArrayDecoder(evmAddress)],
  ['threshold', getU8Decoder()],
])

/** An answer has at most 1,024 bytes, which bounds the depth of this recursion. */
const spec: Decoder<MetadataSpec> = createDecoder({ read: (bytes, offset) => taggedSpec.read(bytes, offset) })

const variant = <K extends MetadataSpec['kind'], T>(kind: K, fields: Decoder<T>): Decoder<T & { kind: K }> =>
  transformDecoder(
    getStructDecoder([
      ['tag', getU8Decoder()],
      ['fields', fields],
    ]),
    (read) => ({ ...(read.fields as T), kind }),
  )

const taggedSpec = getUnionDecoder(
  [
    variant('passes', getUnitDecoder()),
    variant('multisig', multisig),
    variant(
      'aggregation',
      getStructDecoder([
        ['threshold', getU8Decoder()],
        ['specs', getArrayDecoder(spec)],
      ]),
    ),
    variant('trusted relayer', getStructDecoder([['relayer', getAddressDecoder()]])),
    variant('cannot pass', getUnitDecoder()),
  ],
  (bytes, offset) => bytes[offset] ?? -1,
) as Decoder<MetadataSpec>

/** Reads a program's return data; `undefined` when it is malformed. */
export type ReadAnswer<T> = (returned: Buffer | undefined) => T | undefined

function reading<T>(decoder: Decoder<T>, whenSilent?: T): ReadAnswer<T> {
  return (returned) => {
    if (!returned) return whenSilent
    try {
      return decoder.decode(Buffer.concat([returned, CUT_ZEROS]))
    } catch {
      return undefined
    }
  }
}

export const answers = {
  address: reading<Address>(getAddressDecoder()),
  moduleType: reading<number>(getU32Decoder()),
  multisig: reading(multisig),
  accounts: reading<ListedAccount[]>(
    getArrayDecoder(
      getStructDecoder([
        ['address', getAddressDecoder()],
        ['signer', getBooleanDecoder()],
        ['writable', getBooleanDecoder()],
      ]),
    ),
    [],
  ),
  /** With no `spec`, the ISM must be asked again with `accounts`. */
  metadataSpec: reading<{ spec: MetadataSpec | null; accounts: Address[] }>(
    getStructDecoder([
      ['spec', getNullableDecoder(spec)],
      ['accounts', getArrayDecoder(getAddressDecoder())],
    ]),
  ),
}
