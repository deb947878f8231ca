import { ByteReader } from '../byte-reader.ts'
import { ByteWriter } from '../byte-writer.ts'
import { keccak256 } from '../hash.ts'
import type { Hex } from '../hex.ts'

/** Message.sol. Sender and recipient are 32 bytes, since other virtual machines use them all. */
export interface Message {
  version: number
  nonce: number
  origin: number
  sender: Hex
  destination: number
  recipient: Hex
  body: Hex
}

export function encodeMessage(message: Message): Hex {
  return new ByteWriter('message')
    .uint('version', message.version, 1)
    .uint('nonce', message.nonce, 4)
    .uint('origin', message.origin, 4)
    .bytes('sender', message.sender, 32)
    .uint('destination', message.destination, 4)
    .bytes('recipient', message.recipient, 32)
    .bytes('body', message.body)
    .finish()
}

export function decodeMessage(bytes: Hex): Message {
  const reader = new ByteReader('message', bytes)
  return {
    version: reader.uint('version', 1),
    nonce: reader.uint('nonce', 4),
    origin: reader.uint('origin', 4),
    sender: reader.bytes('sender', 32),
    destination: reader.uint('destination', 4),
    recipient: reader.bytes('recipient', 32),
    body: reader.rest(),
  }
}

export function messageId(bytes: Hex): Hex {
  return keccak256(bytes)
}
