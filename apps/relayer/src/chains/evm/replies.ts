import type { Hex } from 'viem'
import type { BlockRef } from '../../core/block.ts'
import { RpcError } from '../../core/rpc-error.ts'
import type { Block, CallRequest, Log, Receipt } from './types.ts'

// Hand-written checks: a burst brings tens of thousands of logs through here.

const HEX = /^0x[0-9a-f]*$/

function malformed(what: string): never {
  throw new RpcError('unavailable', `the RPC sent a malformed ${what}`)
}

function fields(value: unknown, what: string): Record<string, unknown> {
  return typeof value === 'object' && value !== null ? (value as Record<string, unknown>) : malformed(what)
}

export function readHex(value: unknown): Hex {
  const text = typeof value === 'string' ? value.toLowerCase() : ''
  return HEX.test(text) ? (text as Hex) : malformed('hex value')
}

export function readBigint(value: unknown): bigint {
  const hex = readHex(value)
  return hex === '0x' ? 0n : BigInt(hex)
}

export const readNumber = (value: unknown): number => Number(readBigint(value))

export function readBlock(value: unknown): Block | undefined {
  if (value === null) return undefined
  const block = fields(value, 'block')
  return {
    number: readNumber(block.number),
    hash: readHex(block.hash),
    parentHash: readHex(block.parentHash),
    timestamp: readNumber(block.timestamp),
    gasLimit: readNumber(block.gasLimit),
    baseFee: block.baseFeePerGas == null ? undefined : readBigint(block.baseFeePerGas),
    transactionCount: Array.isArray(block.transactions) ? block.transactions.length : 0,
  }
}

export function readLogs(value: unknown): Log[] {
  if (!Array.isArray(value)) malformed('list of logs')
  return value
    .map((entry) => fields(entry, 'log'))
    .filter((log) => log.removed !== true)
    .map((log) => ({
      address: readHex(log.address),
      topics: Array.isArray(log.topics) ? log.topics.map(readHex) : malformed('log'),
      data: readHex(log.data),
      blockNumber: readNumber(log.blockNumber),
      blockHash: readHex(log.blockHash),
      transactionHash: readHex(log.transactionHash),
      logIndex: readNumber(log.logIndex),
    }))
    .sort((a, b) => a.blockNumber - b.blockNumber || a.logIndex - b.logIndex)
}

/** The L1 data fee, and the OP Stack's operator fee. Jovian, which added `daFootprintGasScalar`, rescaled that. */
function rollupFeesOf(receipt: Record<string, unknown>, gasUsed: bigint): bigint {
  const field = (name: string): bigint => readBigint(receipt[name] ?? '0x')
  const scaled = gasUsed * field('operatorFeeScalar')
  const byGas = receipt.daFootprintGasScalar == null ? scaled / 1_000_000n : scaled * 100n
  return field('l1Fee') + byGas + field('operatorFeeConstant')
}

export function readReceipt(value: unknown): Receipt | undefined {
  if (value === null) return undefined
  const receipt = fields(value, 'receipt')
  // Some nodes answer for a pending or preconfirmed transaction, with no real block.
  if (receipt.blockHash == null || readBigint(receipt.blockHash) === 0n) return undefined
  // A cost field that is missing or is no number must not hide the rest, so it counts as not known.
  const known = (field: unknown): bigint | undefined =>
    typeof field === 'string' && /^0x[0-9a-f]+$/i.test(field) ? BigInt(field) : undefined
  const gasUsed = known(receipt.gasUsed) ?? 0n
  const logs = readLogs(receipt.logs ?? [])
  return {
    hash: readHex(receipt.transactionHash),
    // A transaction that fails leaves no logs, whatever its status says.
    success: logs.length > 0 || known(receipt.status) !== 0n,
    blockNumber: readNumber(receipt.blockNumber),
    blockHash: readHex(receipt.blockHash),
    gasUsed: Number(gasUsed),
    gasPrice: known(receipt.effectiveGasPrice),
    rollupFee: rollupFeesOf(receipt, gasUsed),
    logs,
  }
}

/** A transaction's `from`, as 32 bytes. */
export function readSender(value: unknown): Hex | undefined {
  const from = value === null ? undefined : fields(value, 'transaction').from
  if (typeof from !== 'string' || from.length !== 42) return undefined
  return `0x${readHex(from).slice(2).padStart(64, '0')}`
}

export const quantity = (value: number | bigint): Hex => `0x${value.toString(16)}`

export const blockParam = (block: BlockRef | 'pending'): string =>
  typeof block === 'number' ? quantity(block) : block

/** The part of a log query or subscription that names no blocks. */
export const filterParam = (filter: { addresses: Hex[]; topics: Hex[]; subjects?: Hex[] }): object => ({
  address: filter.addresses,
  topics: filter.subjects ? [filter.topics, filter.subjects] : [filter.topics],
})

function feeFields({ price, tip }: NonNullable<CallRequest['fees']>): Record<string, Hex> {
  return tip === undefined
    ? { gasPrice: quantity(price) }
    : { maxFeePerGas: quantity(price), maxPriorityFeePerGas: quantity(tip) }
}

export function callParam({
  to,
  data,
  from,
  value,
  gas,
  fees,
}: CallRequest): Record<string, string | undefined> {
  return {
    to,
    data,
    from,
    value: value ? quantity(value) : undefined,
    gas: gas ? quantity(gas) : undefined,
    ...(fees && feeFields(fees)),
  }
}
