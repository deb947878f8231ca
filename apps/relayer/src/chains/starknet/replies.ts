import type { Hex } from '@ferry/codec'
import { RpcError } from '../../core/rpc-error.ts'
import type { Block as AnyBlock } from '../rpc/head-watch.ts'
import { padded } from './felts.ts'

/** A figure for each of the three kinds of gas. */
export const RESOURCES = ['l1_gas', 'l2_gas', 'l1_data_gas'] as const
export type PerResource<T = bigint> = Record<(typeof RESOURCES)[number], T>

export const perResource = <T>(figure: (resource: keyof PerResource) => T): PerResource<T> =>
  Object.fromEntries(RESOURCES.map((resource) => [resource, figure(resource)])) as PerResource<T>

export interface Block extends AnyBlock {
  /** In fri. */
  prices: PerResource
}

/** An event of the kind that Hyperlane's contracts emit, whose first key is the selector of its name. */
export interface Emitted {
  from: Hex
  name: bigint | undefined
  data: bigint[]
  block: number
  blockHash: Hex
  transaction: Hex
}

export interface Receipt {
  block: number
  blockHash: Hex
  /** These three are unset where the node does not say. */
  reverted: boolean | undefined
  fee: bigint | undefined
  l2Gas: number | undefined
  events: Emitted[]
}

/** It counts against its endpoint, so the next one is asked. */
function malformed(what: string): never {
  throw new RpcError('unavailable', `the RPC sent a malformed ${what}`)
}

export const fieldsOf = (value: unknown): Record<string, unknown> => Object(value)

const isFelt = (value: unknown): value is Hex =>
  typeof value === 'string' && /^0x[0-9a-f]{1,64}$/i.test(value)
const isCount = (value: unknown): value is number => Number.isSafeInteger(value) && (value as number) >= 0

export const readFelt = (value: unknown): bigint => (isFelt(value) ? BigInt(value) : malformed('felt'))
export const readHash = (value: unknown): Hex => padded(readFelt(value))
export const readCount = (value: unknown): number => (isCount(value) ? value : malformed('number'))
export const readList = (value: unknown): unknown[] => (Array.isArray(value) ? value : malformed('list'))
export const readFelts = (value: unknown): bigint[] => readList(value).map(readFelt)

export function readBlock(reply: unknown): Block {
  const block = fieldsOf(reply)
  // An old RPC version lacks some. Ferry sends nothing through it, and must get far enough to say so.
  const prices = perResource((resource) =>
    readFelt(fieldsOf(block[`${resource}_price`]).price_in_fri ?? '0x0'),
  )
  return {
    number: readCount(block.block_number),
    hash: readHash(block.block_hash),
    parentHash: readHash(block.parent_hash),
    timestamp: readCount(block.timestamp),
    transactionCount: readList(block.transactions).length,
    prices,
    baseFee: prices.l2_gas,
  }
}

/** `place` names its block and transaction: the event itself in a list of events, or else its receipt. */
export function readEvent(event: unknown, place: unknown = event): Emitted {
  const { from_address, keys, data } = fieldsOf(event)
  const { block_number, block_hash, transaction_hash } = fieldsOf(place)
  return {
    from: readHash(from_address),
    name: readFelts(keys)[0],
    data: readFelts(data),
    block: readCount(block_number),
    blockHash: readHash(block_hash),
    transaction: readHash(transaction_hash),
  }
}

const REVERTED = new Map<unknown, boolean>([
  ['REVERTED', true],
  ['SUCCEEDED', false],
])

/** `undefined` for a transaction that is only pre-confirmed: its block has a number, and no hash yet. */
export function readReceipt(reply: unknown): Receipt | undefined {
  const receipt = fieldsOf(reply)
  if (receipt.block_hash == null) return undefined
  const { amount } = fieldsOf(receipt.actual_fee)
  const { l2_gas } = fieldsOf(receipt.execution_resources)
  return {
    block: readCount(receipt.block_number),
    blockHash: readHash(receipt.block_hash),
    reverted: REVERTED.get(receipt.execution_status),
    fee: isFelt(amount) ? BigInt(amount) : undefined,
    l2Gas: isCount(l2_gas) ? l2_gas : undefined,
    events: readList(receipt.events ?? []).map((event) => readEvent(event, receipt)),
  }
}

/** The gas that a fee estimate says was used. */
export const readUsage = (estimate: unknown): PerResource =>
  perResource((resource) => readFelt(fieldsOf(estimate)[`${resource}_consumed`]))
