import { byteLength, bytesToHex, type Hex, hexToBytes } from '@ferry/codec'
import { base58 } from '@scure/base'
import type { Address, Signature } from '@solana/kit'
import { parseHexDigits } from '../../config/literals.ts'
import type { ChainIds } from '../../core/chain-ids.ts'

export const SYSTEM_PROGRAM = '11111111111111111111111111111111' as Address

/** Ferry keeps ids in hex. The RPC, and people, write them in base58. */
export const toBase58 = (id: Hex): string => base58.encode(hexToBytes(id))
export const toAddress = (account: Hex): Address => toBase58(account) as Address
export const toSignature = (transaction: Hex): Signature => toBase58(transaction) as Signature
export const toHex = (id: string): Hex => bytesToHex(base58.decode(id))

function parseBytes(text: string, lengths: readonly number[]): Hex | undefined {
  const digits = parseHexDigits(text)
  const readings: (Hex | undefined)[] = [
    digits === undefined ? undefined : `0x${digits}`,
    /^[1-9A-HJ-NP-Za-km-z]{32,88}$/.test(text) ? toHex(text) : undefined,
  ]
  return readings.find((bytes) => bytes && lengths.includes(byteLength(bytes)))
}

/** A signature has 64 bytes. An entry's address stands in for a transaction that no node knows. */
const TRANSACTION_BYTES = [64, 32]

export const BASE58_IDS: ChainIds = {
  unit: 'lamports',
  transactionForm: 'a signature of 64 bytes in base58 or hex',
  parseAccount: (text) => parseBytes(text, [32]),
  parseTransaction: (text) => parseBytes(text, TRANSACTION_BYTES),
  /** An inner node of a composite ISM has its program's id, and then one byte for each step down the tree. */
  showAccount(account) {
    const bytes = hexToBytes(account)
    return [base58.encode(bytes.subarray(0, 32)), ...bytes.subarray(32)].join('/')
  },
  showTransaction: toBase58,
  isTransaction: (id) => TRANSACTION_BYTES.includes(byteLength(id)),
}
