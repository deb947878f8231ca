import { poseidonHashMany, sign } from '@scure/starknet'
import { type Hex, keccak256, toHex } from 'viem'
import { type Argument, FeltReader, felt, list, padded, selector, shortText } from './felts.ts'

const RESOURCES = { l1_gas: 'L1_GAS', l2_gas: 'L2_GAS', l1_data_gas: 'L1_DATA' }
export type Resource = keyof typeof RESOURCES

/** A version 3 invoke, as JSON-RPC writes it. */
export interface Invoke {
  type: 'INVOKE'
  version: Hex
  sender_address: Hex
  nonce: Hex
  calldata: Hex[]
  signature: Hex[]
  tip: Hex
  resource_bounds: Record<Resource, { max_amount: Hex; max_price_per_unit: Hex }>
  paymaster_data: Hex[]
  account_deployment_data: Hex[]
  nonce_data_availability_mode: 'L1'
  fee_data_availability_mode: 'L1'
}

export type Call = readonly [to: Argument, entryPoint: string, args?: readonly Argument[]]

export interface StarkKey {
  key: Hex
  /** Of its account contract, in 32 bytes. */
  address: Hex
}

const hashOf = (felts: readonly Argument[]): bigint => poseidonHashMany(felts.map(felt))

/** SNIP-8. */
export function invokeHash(invoke: Invoke, chainId: Hex): Hex {
  const bounds = Object.entries(RESOURCES).map(([resource, name]) => {
    const { max_amount, max_price_per_unit } = invoke.resource_bounds[resource as Resource]
    return (shortText(name) << 192n) + (BigInt(max_amount) << 128n) + BigInt(max_price_per_unit)
  })
  const bothModesAreL1 = 0
  return padded(
    hashOf([
      shortText('invoke'),
      invoke.version,
      invoke.sender_address,
      hashOf([invoke.tip, ...bounds]),
      hashOf(invoke.paymaster_data),
      chainId,
      invoke.nonce,
      bothModesAreL1,
      hashOf(invoke.account_deployment_data),
      hashOf(invoke.calldata),
    ]),
  )
}

/** What the sender's balance must cover. */
export function maximumFee({ resource_bounds, tip }: Invoke): bigint {
  return Object.values(resource_bounds).reduce(
    (total, { max_amount, max_price_per_unit }) => total + BigInt(max_amount) * BigInt(max_price_per_unit),
    BigInt(resource_bounds.l2_gas.max_amount) * BigInt(tip),
  )
}

interface Terms {
  nonce: Hex
  chainId: Hex
  tip?: bigint
  l2Price?: bigint
}

/** Above any price that a test sets. */
const HIGH_PRICE = 10n ** 13n

/** With enough gas for any call. */
export function signInvoke(
  signer: StarkKey,
  calls: readonly Call[],
  { nonce, chainId, tip = 0n, l2Price = HIGH_PRICE }: Terms,
): Invoke {
  const bound = (amount: number, price = HIGH_PRICE) => ({
    max_amount: toHex(amount),
    max_price_per_unit: toHex(price),
  })
  const encoded = calls.flatMap(([to, entryPoint, args = []]) => [to, selector(entryPoint), ...list(args)])
  const invoke: Invoke = {
    type: 'INVOKE',
    version: '0x3',
    sender_address: signer.address,
    nonce,
    calldata: [calls.length, ...encoded].map((value) => toHex(felt(value))),
    signature: [],
    tip: toHex(tip),
    resource_bounds: { l1_gas: bound(1e5), l2_gas: bound(1e9, l2Price), l1_data_gas: bound(1e5) },
    paymaster_data: [],
    account_deployment_data: [],
    nonce_data_availability_mode: 'L1',
    fee_data_availability_mode: 'L1',
  }
  const { r, s } = sign(invokeHash(invoke, chainId), signer.key)
  return { ...invoke, signature: [toHex(r), toHex(s)] }
}

interface DecodedCall {
  entryPoint: bigint
  args: bigint[]
}

function callsIn(calldata: readonly Hex[]): DecodedCall[] {
  const reader = new FeltReader(calldata)
  const count = Number(reader.next())
  // A Cairo 0 account takes a table of four felts a call, whose first offset is zero, and then one list.
  const listAt = 1 + 4 * count
  const isTable = Number(calldata[3]) === 0 && Number(calldata[listAt]) === calldata.length - listAt - 1
  const rows = Array.from({ length: count }, () => {
    const [, entryPoint] = [reader.next(), reader.next()]
    return { entryPoint, args: isTable ? [reader.next(), reader.next()] : reader.list() }
  })
  if (!isTable) return rows
  const joined = reader.list()
  return rows.map(({ entryPoint, args: [offset, length] }) => ({
    entryPoint,
    args: joined.slice(Number(offset), Number(offset) + Number(length)),
  }))
}

/** The ids of the messages that a transaction tries to deliver. */
export function carriedIds({ calldata }: Pick<Invoke, 'calldata'>): Hex[] {
  return callsIn(calldata)
    .filter(({ entryPoint }) => entryPoint === selector('process'))
    .map(({ args }) => {
      const reader = new FeltReader(args)
      reader.bytes()
      return keccak256(reader.message())
    })
}
