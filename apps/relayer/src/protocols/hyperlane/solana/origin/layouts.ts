import { bytesToHex, type Hex } from '@ferry/codec'
import { type Frontier, TREE_DEPTH } from '@ferry/merkle'
import {
  addDecoderSizePrefix,
  getArrayDecoder,
  getU32Decoder,
  getU128Decoder,
  getUtf8Decoder,
} from '@solana/kit'
import { HEADER_BYTES } from '../../envelope.ts'

// The accounts of Hyperlane's programs. Each starts with a flag of one byte, and its integers are little-endian.

const hexAt = (data: Buffer, offset: number): Hex => bytesToHex(data.subarray(offset, offset + 32))
const u64At = (data: Buffer, offset: number): number => Number(data.readBigUInt64LE(offset))

/** The inbox and the outbox both start with the mailbox's domain. */
export const readDomain = (data: Buffer): number => data.readUInt32LE(1)

export const readProcessedCount = (inbox: Buffer): number => u64At(inbox, 38)

export const readPaymentCount = (counter: Buffer): number => u64At(counter, 10)

export function readOutbox(data: Buffer): { frontier: Frontier; protocolFee: bigint } {
  const hasOwner = data[6] === 1
  const treeAt = hasOwner ? 39 : 7
  const countAt = treeAt + 32 * TREE_DEPTH
  const branch = Array.from({ length: TREE_DEPTH }, (_, height) => hexAt(data, treeAt + 32 * height))
  // After the count come the highest fee that the owner may set, and then the fee.
  return {
    frontier: { branch, count: u64At(data, countAt) },
    protocolFee: data.readBigUInt64LE(countAt + 16),
  }
}

export function readDispatch(
  data: Buffer,
): { nonce: number; slot: number; unique: Hex; message: Hex } | undefined {
  if (data.length < 53 + HEADER_BYTES) return undefined
  return {
    nonce: data.readUInt32LE(9),
    slot: u64At(data, 13),
    unique: hexAt(data, 21),
    message: bytesToHex(data.subarray(53)),
  }
}

export function readDelivery(data: Buffer): { index: number; id: Hex; slot: number } | undefined {
  return data.length < 57 ? undefined : { index: u64At(data, 9), id: hexAt(data, 17), slot: u64At(data, 49) }
}

export const PAYMENT_ID_OFFSET = 53

export interface Payment {
  index: number
  paymaster: Hex
  destination: number
  id: Hex
  gas: bigint
  lamports: bigint
  unique: Hex
  slot: number
}

export function readPayment(data: Buffer): Payment | undefined {
  if (data.length < 141) return undefined
  return {
    index: u64At(data, 9),
    paymaster: hexAt(data, 17),
    destination: data.readUInt32LE(49),
    id: hexAt(data, PAYMENT_ID_OFFSET),
    gas: data.readBigUInt64LE(85),
    lamports: data.readBigUInt64LE(93),
    unique: hexAt(data, 101),
    slot: u64At(data, 133),
  }
}

export const tagOf = (data: Buffer): string => data.toString('latin1', 1, 9)

/** An overhead paymaster adds gas to each payment, and passes it to this one. */
export const readInnerPaymaster = (overhead: Buffer): Hex => hexAt(overhead, overhead[42] === 1 ? 75 : 43)

/** It follows the paymaster's owner, which may be none. */
export const readBeneficiary = (paymaster: Buffer): Hex => hexAt(paymaster, paymaster[42] === 1 ? 75 : 43)

export interface GasOracle {
  exchangeRate: bigint
  gasPrice: bigint
  /** Of the destination's native token. */
  decimals: number
}

const ORACLE_BYTES = 38

/** After its owner and its beneficiary, a paymaster lists each destination's domain, a byte 0, and its oracle. */
export function readGasOracle(paymaster: Buffer, destination: number): GasOracle | undefined {
  const listAt = paymaster[42] === 1 ? 107 : 75
  const u128At = (offset: number): bigint => getU128Decoder().decode(paymaster, offset)
  for (let item = 0; item < paymaster.readUInt32LE(listAt); item++) {
    const at = listAt + 4 + item * ORACLE_BYTES
    if (paymaster.readUInt32LE(at) === destination)
      return {
        exchangeRate: u128At(at + 5),
        gasPrice: u128At(at + 21),
        decimals: paymaster.readUInt8(at + 37),
      }
  }
  return undefined
}

/** The validator announce program's own account names the mailbox that it serves. */
export const readAnnouncedMailbox = (data: Buffer): Hex => hexAt(data, 2)

const locations = getArrayDecoder(addDecoderSizePrefix(getUtf8Decoder(), getU32Decoder()))

export function readLocations(data: Buffer): string[] | undefined {
  try {
    return locations.decode(data, 2)
  } catch {
    return undefined
  }
}
