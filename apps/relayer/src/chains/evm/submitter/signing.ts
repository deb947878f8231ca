import { byteLength, keccak256 } from '@ferry/codec'
import {
  type Address,
  type Hex,
  parseSignature,
  parseTransaction,
  serializeTransaction,
  type TransactionSerializable,
} from 'viem'
import type { Signer } from '../signers/signer.ts'
import type { Size } from './limits.ts'
import type { Fees } from './pricing/fees.ts'
import type { Signed, StoredFees, Transaction } from './transaction.ts'

export interface Payload {
  to: Address
  data: Hex
  value: bigint
  gas: number
}

export const maxCostOf = ({ gas, value }: Payload, { price }: Fees): bigint => BigInt(gas) * price + value

export function feesOf({ price, tip }: StoredFees): Fees {
  return { price: BigInt(price), tip: tip === undefined ? undefined : BigInt(tip) }
}

export function payloadOf({ raw, gas }: Transaction): Payload {
  const { to, data = '0x', value = 0n } = parseTransaction(raw)
  return { to: to as Address, data, value, gas }
}

export const sizeOfSigned = ({ raw, gas, fees }: Transaction): Size => ({
  gas,
  bytes: byteLength(raw),
  fee: gas * Number(fees.price),
})

export async function sign(
  signer: Signer,
  chainId: number,
  nonce: number,
  payload: Payload,
  fees: Fees,
): Promise<Omit<Signed, 'maxCost'>> {
  const { price, tip } = fees
  const common = { ...payload, chainId, nonce, gas: BigInt(payload.gas) }
  const unsigned: TransactionSerializable =
    tip === undefined
      ? { ...common, type: 'legacy', gasPrice: price }
      : { ...common, type: 'eip1559', maxFeePerGas: price, maxPriorityFeePerGas: tip }
  const signature = await signer.signDigest(keccak256(serializeTransaction(unsigned)))
  const raw = serializeTransaction(unsigned, parseSignature(signature))
  return {
    raw,
    hash: keccak256(raw),
    fees: { price: `${price}`, tip: tip === undefined ? undefined : `${tip}` },
    gas: payload.gas,
  }
}
