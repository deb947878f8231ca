import { ByteReader } from '../byte-reader.ts'
import { ByteWriter } from '../byte-writer.ts'
import { byteLength, bytesToHex, type Hex, hexToBytes } from '../hex.ts'

const FORMAT = 'lzReceiveParams'
/** Anchor's: the first 8 bytes of sha256("global:lz_receive"). */
const DISCRIMINATOR = '0x08b3786d2176bd50'

/** The data of a Solana app's `lz_receive` instruction: its discriminator, then Borsh, which is little-endian. */
export interface LzReceiveParams {
  srcEid: number
  sender: Hex
  nonce: bigint
  guid: Hex
  message: Hex
  extraData: Hex
}

const reversed = (bytes: Hex): Hex => bytesToHex(hexToBytes(bytes).reverse())

function littleEndian(field: string, value: number | bigint, size: number): Hex {
  return reversed(new ByteWriter(FORMAT).uint(field, value, size).finish())
}

export function encodeLzReceiveParams(params: LzReceiveParams): Hex {
  const writer = new ByteWriter(FORMAT)
    .bytes('discriminator', DISCRIMINATOR)
    .bytes('srcEid', littleEndian('srcEid', params.srcEid, 4))
    .bytes('sender', params.sender, 32)
    .bytes('nonce', littleEndian('nonce', params.nonce, 8))
    .bytes('guid', params.guid, 32)
  for (const field of ['message', 'extraData'] as const)
    writer.bytes(field, littleEndian(field, byteLength(params[field]), 4)).bytes(field, params[field])
  return writer.finish()
}

export function decodeLzReceiveParams(bytes: Hex): LzReceiveParams {
  const reader = new ByteReader(FORMAT, bytes)
  if (reader.bytes('discriminator', 8) !== DISCRIMINATOR)
    throw reader.error('discriminator', `is not ${DISCRIMINATOR}`, 0)
  const uint32 = (field: string): number => Number(reversed(reader.bytes(field, 4)))
  const params = {
    srcEid: uint32('srcEid'),
    sender: reader.bytes('sender', 32),
    nonce: BigInt(reversed(reader.bytes('nonce', 8))),
    guid: reader.bytes('guid', 32),
    message: reader.bytes('message', uint32('message')),
    extraData: reader.bytes('extraData', uint32('extraData')),
  }
  reader.end()
  return params
}
