import type { ByteReader } from '../byte-reader.ts'
import type { ByteWriter } from '../byte-writer.ts'
import type { Hex } from '../hex.ts'
import { cctpReader, cctpWriter } from './version.ts'

/** Circle's BurnMessage.sol: the body of a USDC transfer. */
export interface CctpV1Burn {
  burnToken: Hex
  mintRecipient: Hex
  amount: bigint
  messageSender: Hex
}

/** Circle's BurnMessageV2.sol. The origin emits `feeExecuted` and `expirationBlock` as zero. */
export interface CctpV2Burn extends CctpV1Burn {
  maxFee: bigint
  feeExecuted: bigint
  /** The first destination block that refuses the attestation; zero for none. */
  expirationBlock: bigint
  hookData: Hex
}

export function encodeCctpV1Burn(burn: CctpV1Burn): Hex {
  return writeTransfer(cctpWriter('cctpV1Burn', 1), burn).finish()
}

export function decodeCctpV1Burn(bytes: Hex): CctpV1Burn {
  const reader = cctpReader('cctpV1Burn', bytes, 1)
  const burn = readTransfer(reader)
  reader.end()
  return burn
}

export function encodeCctpV2Burn(burn: CctpV2Burn): Hex {
  return writeTransfer(cctpWriter('cctpV2Burn', 2), burn)
    .uint('maxFee', burn.maxFee, 32)
    .uint('feeExecuted', burn.feeExecuted, 32)
    .uint('expirationBlock', burn.expirationBlock, 32)
    .bytes('hookData', burn.hookData)
    .finish()
}

export function decodeCctpV2Burn(bytes: Hex): CctpV2Burn {
  const reader = cctpReader('cctpV2Burn', bytes, 2)
  return {
    ...readTransfer(reader),
    maxFee: reader.bigUint('maxFee', 32),
    feeExecuted: reader.bigUint('feeExecuted', 32),
    expirationBlock: reader.bigUint('expirationBlock', 32),
    hookData: reader.rest(),
  }
}

function writeTransfer(writer: ByteWriter, burn: CctpV1Burn): ByteWriter {
  return writer
    .bytes('burnToken', burn.burnToken, 32)
    .bytes('mintRecipient', burn.mintRecipient, 32)
    .uint('amount', burn.amount, 32)
    .bytes('messageSender', burn.messageSender, 32)
}

function readTransfer(reader: ByteReader): CctpV1Burn {
  return {
    burnToken: reader.bytes('burnToken', 32),
    mintRecipient: reader.bytes('mintRecipient', 32),
    amount: reader.bigUint('amount', 32),
    messageSender: reader.bytes('messageSender', 32),
  }
}
