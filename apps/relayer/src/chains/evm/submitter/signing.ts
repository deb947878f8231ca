import { byteLength, keccak256 } from '@ferry/codec'
import {
  type Address,
  type Hex,
  parseSignature,
  parseTransaction,
  serializeTransaction,
  type TransactionSerializable,
} from 'viem'
import type { Plan } from '../../../core/sending/tx-adapter.ts'
import type { Signer } from '../signers/signer.ts'
import type { Fees } from './fees.ts'

export interface Payload {
  to: Address
  data: Hex
  value: bigint
  gas: number
}

export interface EvmPlan extends Plan, Payload {
  fees: Fees
}

/** What is stored of a nonce's newest version. The call itself is read back from `raw`. */
export interface Signed {
  raw: Hex
  /** In wei per gas, as in `Fees`. */
  fees: { price: string; tip?: string }
  gas: number
}

/** The most that the type, nonce, fees, address, value and signature add to the data. */
const ENVELOPE_BYTES = 200

export const bytesOf = ({ data }: { data: Hex }): number => byteLength(data) + ENVELOPE_BYTES

export function planFor({ to, data, value, gas }: Payload, fees: Fees, rollupFee: bigint): EvmPlan {
  return {
    to,
    data,
    value,
    gas,
    fees,
    bytes: bytesOf({ data }),
    maxCost: BigInt(gas) * fees.price + value + rollupFee,
  }
}

const plans = new WeakMap<Signed, EvmPlan>()

/** Every pass asks this of every transaction that is out, so the bytes are parsed once. */
export function planOf(signed: Signed): EvmPlan {
  const known = plans.get(signed)
  if (known) return known
  const { raw, gas, fees } = signed
  const { to, data = '0x', value = 0n } = parseTransaction(raw)
  const tip = fees.tip === undefined ? undefined : BigInt(fees.tip)
  const plan = planFor({ to: to as Address, data, value, gas }, { price: BigInt(fees.price), tip }, 0n)
  plans.set(signed, plan)
  return plan
}

export async function sign(
  signer: Signer,
  chainId: number,
  nonce: number,
  { to, data, value, gas, fees: { price, tip } }: EvmPlan,
): Promise<{ hash: Hex; signed: Signed }> {
  const common = { to, data, value, chainId, nonce, gas: BigInt(gas) }
  const unsigned: TransactionSerializable =
    tip === undefined
      ? { ...common, type: 'legacy', gasPrice: price }
      : { ...common, type: 'eip1559', maxFeePerGas: price, maxPriorityFeePerGas: tip }
  const signature = await signer.signDigest(keccak256(serializeTransaction(unsigned)))
  const raw = serializeTransaction(unsigned, parseSignature(signature))
  return { hash: keccak256(raw), signed: { raw, gas, fees: { price: `${price}`, tip: tip?.toString() } } }
}
