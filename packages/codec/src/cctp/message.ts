import type { ByteReader } from '../byte-reader.ts'
import type { ByteWriter } from '../byte-writer.ts'
import type { Hex } from '../hex.ts'
import { cctpReader, cctpWriter } from './version.ts'

export const CCTP_V2_HEADER_SIZE = 148

/** Domains are Circle's own numbers. A zero `destinationCaller` lets anyone deliver. */
interface CctpRoute {
  sourceDomain: number
  destinationDomain: number
  sender: Hex
  recipient: Hex
  destinationCaller: Hex
  body: Hex
}

/** Circle's Message.sol. */
export interface CctpV1Message extends CctpRoute {
  nonce: bigint
}

/** Circle's MessageV2.sol. The origin emits `nonce` and `finalityThresholdExecuted` as zero. */
export interface CctpV2Message extends CctpRoute {
  nonce: Hex
  minFinalityThreshold: number
  finalityThresholdExecuted: number
}

export function encodeCctpV1Message(message: CctpV1Message): Hex {
  const writer = writeDomains(cctpWriter('cctpV1Message', 1), message).uint('nonce', message.nonce, 8)
  return writeParties(writer, message).bytes('body', message.body).finish()
}

export function decodeCctpV1Message(bytes: Hex): CctpV1Message {
  const reader = cctpReader('cctpV1Message', bytes, 1)
  return {
    ...readDomains(reader),
    nonce: reader.bigUint('nonce', 8),
    ...readParties(reader),
    body: reader.rest(),
  }
}

export function encodeCctpV2Message(message: CctpV2Message): Hex {
  const writer = writeDomains(cctpWriter('cctpV2Message', 2), message).bytes('nonce', message.nonce, 32)
  return writeParties(writer, message)
    .uint('minFinalityThreshold', message.minFinalityThreshold, 4)
    .uint('finalityThresholdExecuted', message.finalityThresholdExecuted, 4)
    .bytes('body', message.body)
    .finish()
}

export function decodeCctpV2Message(bytes: Hex): CctpV2Message {
  const reader = cctpReader('cctpV2Message', bytes, 2)
  return {
    ...readDomains(reader),
    nonce: reader.bytes('nonce', 32),
    ...readParties(reader),
    minFinalityThreshold: reader.uint('minFinalityThreshold', 4),
    finalityThresholdExecuted: reader.uint('finalityThresholdExecuted', 4),
    body: reader.rest(),
  }
}

function writeDomains(writer: ByteWriter, route: CctpRoute): ByteWriter {
  return writer
    .uint('sourceDomain', route.sourceDomain, 4)
    .uint('destinationDomain', route.destinationDomain, 4)
}

function readDomains(reader: ByteReader): Pick<CctpRoute, 'sourceDomain' | 'destinationDomain'> {
  return {
    sourceDomain: reader.uint('sourceDomain', 4),
    destinationDomain: reader.uint('destinationDomain', 4),
  }
}

function writeParties(writer: ByteWriter, route: CctpRoute): ByteWriter {
  return writer
    .bytes('sender', route.sender, 32)
    .bytes('recipient', route.recipient, 32)
    .bytes('destinationCaller', route.destinationCaller, 32)
}

function readParties(reader: ByteReader): Pick<CctpRoute, 'sender' | 'recipient' | 'destinationCaller'> {
  return {
    sender: reader.bytes('sender', 32),
    recipient: reader.bytes('recipient', 32),
    destinationCaller: reader.bytes('destinationCaller', 32),
  }
}
