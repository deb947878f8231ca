// The version 3 invoke transaction: its calldata, its hash (SNIP-8) and its signature.
import { type Hex, textToHex } from '@ferry/codec'
import { poseidonHashMany, sign } from '@scure/starknet'
import type { Call } from '../../../core/record.ts'
import { padded, toRpc, unpack } from '../felts.ts'
import { type PerResource, perResource } from '../replies.ts'
import type { Account } from '../settings.ts'
import type { Bounds } from './fees.ts'

const VERSION = 3n
/** Marks a transaction that is only for a simulation. No block takes it. */
const QUERY_VERSION = 2n ** 128n + VERSION
const NOTHING = perResource(() => 0n)

/** As the RPC takes it. */
export interface Invoke {
  type: 'INVOKE'
  version: Hex
  sender_address: Hex
  nonce: Hex
  calldata: Hex[]
  resource_bounds: PerResource<{ max_amount: Hex; max_price_per_unit: Hex }>
  tip: Hex
  signature: Hex[]
  paymaster_data: []
  account_deployment_data: []
  nonce_data_availability_mode: 'L1'
  fee_data_availability_mode: 'L1'
}

/** A call that must come first in the same transaction, such as an approval, is kept in `extra`. */
export const after = (first: Call, call: Call): Call => ({ ...call, extra: first })

/** What the account's `__execute__` takes. A legacy account wants a table of offsets, and then all the arguments. */
export function calldataOf(calls: readonly Call[], { legacy }: Pick<Account, 'legacy'>): Hex[] {
  const steps = calls.flatMap((call) => (call.extra ? [call.extra as Call, call] : [call]))
  const parts = steps.map(({ to, data }) => {
    const felts = unpack(data)
    return { head: [BigInt(to), ...felts.slice(0, 1)], args: felts.slice(1) }
  })
  if (!legacy)
    return [parts.length, ...parts.flatMap(({ head, args }) => [...head, args.length, ...args])].map(toRpc)
  let offset = 0
  const table = parts.flatMap(({ head, args }) => {
    offset += args.length
    return [...head, offset - args.length, args.length]
  })
  return [parts.length, ...table, offset, ...parts.flatMap(({ args }) => args)].map(toRpc)
}

/** It is not signed yet. */
export function invokeOf(
  sender: Hex,
  nonce: number,
  calldata: Hex[],
  { amounts, prices, tip }: Bounds,
): Invoke {
  return {
    type: 'INVOKE',
    version: toRpc(VERSION),
    sender_address: toRpc(sender),
    nonce: toRpc(nonce),
    calldata,
    resource_bounds: perResource((resource) => ({
      max_amount: toRpc(amounts[resource]),
      max_price_per_unit: toRpc(prices[resource]),
    })),
    tip: toRpc(tip),
    signature: [],
    paymaster_data: [],
    account_deployment_data: [],
    nonce_data_availability_mode: 'L1',
    fee_data_availability_mode: 'L1',
  }
}

/** With no bounds, a node asks for no funds. */
export const queryOf = ({ address }: Account, nonce: number, calldata: Hex[]): Invoke => ({
  ...invokeOf(address, nonce, calldata, { amounts: NOTHING, prices: NOTHING, tip: 0n }),
  version: toRpc(QUERY_VERSION),
})

export const boundsOf = ({ resource_bounds, tip }: Invoke): Bounds => ({
  amounts: perResource((resource) => BigInt(resource_bounds[resource].max_amount)),
  prices: perResource((resource) => BigInt(resource_bounds[resource].max_price_per_unit)),
  tip: BigInt(tip),
})

const text = (word: string): bigint => BigInt(textToHex(word))

export function hashOf(invoke: Invoke, chainId: bigint): Hex {
  const { amounts, prices, tip } = boundsOf(invoke)
  const bound = (name: string, resource: keyof PerResource): bigint =>
    (text(name) << 192n) + (amounts[resource] << 128n) + prices[resource]
  const ofNothing = poseidonHashMany([])
  const bothModesL1 = 0n
  return padded(
    poseidonHashMany([
      text('invoke'),
      BigInt(invoke.version),
      BigInt(invoke.sender_address),
      poseidonHashMany([
        tip,
        bound('L1_GAS', 'l1_gas'),
        bound('L2_GAS', 'l2_gas'),
        bound('L1_DATA', 'l1_data_gas'),
      ]),
      ofNothing,
      chainId,
      BigInt(invoke.nonce),
      bothModesL1,
      ofNothing,
      poseidonHashMany(invoke.calldata.map(BigInt)),
    ]),
  )
}

export function signInvoke(unsigned: Invoke, chainId: bigint, key: Hex): { hash: Hex; invoke: Invoke } {
  const hash = hashOf(unsigned, chainId)
  const { r, s } = sign(hash, key)
  return { hash, invoke: { ...unsigned, signature: [toRpc(r), toRpc(s)] } }
}
