import { ByteReader } from '../byte-reader.ts'
import { ByteWriter } from '../byte-writer.ts'
import { keccak256 } from '../hash.ts'
import type { Hex } from '../hex.ts'

const FORMAT = 'lzPacket'
const VERSION = 1
/** The header and the guid. */
export const LZ_MESSAGE_OFFSET = 113

/** An eid is LayerZero's number for a chain. Nonces start at 1 on each path from a sender to a receiver. */
export interface LzHeader {
  nonce: bigint
  srcEid: number
  sender: Hex
  dstEid: number
  receiver: Hex
}

/** PacketV1Codec.sol. */
export interface LzPacket extends LzHeader {
  guid: Hex
  message: Hex
}

/** The 81 bytes that DVNs attest to, with the payload hash. */
export function encodeLzHeader(header: LzHeader): Hex {
  return writePath(new ByteWriter(FORMAT).uint('version', VERSION, 1), header).finish()
}

export function encodeLzPacket(packet: LzPacket): Hex {
  return new ByteWriter(FORMAT)
    .bytes('header', encodeLzHeader(packet))
    .bytes('guid', packet.guid, 32)
    .bytes('message', packet.message)
    .finish()
}

/** The guid is read as it stands; `lzGuid` gives what it should be. */
export function decodeLzPacket(bytes: Hex): LzPacket {
  const reader = new ByteReader(FORMAT, bytes)
  const version = reader.uint('version', 1)
  if (version !== VERSION) throw reader.error('version', `is ${version}, not ${VERSION}`, 0)
  return {
    nonce: reader.bigUint('nonce', 8),
    srcEid: reader.uint('srcEid', 4),
    sender: reader.bytes('sender', 32),
    dstEid: reader.uint('dstEid', 4),
    receiver: reader.bytes('receiver', 32),
    guid: reader.bytes('guid', 32),
    message: reader.rest(),
  }
}

export function lzGuid(header: LzHeader): Hex {
  return keccak256(writePath(new ByteWriter(FORMAT), header).finish())
}

export function lzPayloadHash({ guid, message }: Pick<LzPacket, 'guid' | 'message'>): Hex {
  return keccak256(new ByteWriter(FORMAT).bytes('guid', guid, 32).bytes('message', message).finish())
}

function writePath(writer: ByteWriter, header: LzHeader): ByteWriter {
  return writer
    .uint('nonce', header.nonce, 8)
    .uint('srcEid', header.srcEid, 4)
    .bytes('sender', header.sender, 32)
    .uint('dstEid', header.dstEid, 4)
    .bytes('receiver', header.receiver, 32)
}
