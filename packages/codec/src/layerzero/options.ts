import { ByteReader } from '../byte-reader.ts'
import { ByteWriter } from '../byte-writer.ts'
import { byteLength, type Hex } from '../hex.ts'

const FORMAT = 'lzOptions'
const EXECUTOR = 1
const DVN = 2
const EXECUTOR_TYPES = { receive: 1, nativeDrop: 2, compose: 3, ordered: 4, read: 5 } as const
const MAX_RECEIVER_SIZE = 32

/** ExecutorOptions.sol. A `value` is absent when the option leaves it out. */
export type LzExecutorOption =
  | { kind: 'receive'; gas: bigint; value?: bigint }
  | { kind: 'nativeDrop'; amount: bigint; receiver: Hex }
  | { kind: 'compose'; index: number; gas: bigint; value?: bigint }
  | { kind: 'ordered' }
  | { kind: 'read'; gas: bigint; size: number; value?: bigint }

export type LzOption = LzExecutorOption | { kind: 'dvn'; data: Hex }

/** UlnOptions.sol. Types 1 and 2 are from LayerZero V1. Options of one kind add up. */
export type LzOptions =
  | { type: 1; gas: bigint }
  | { type: 2; gas: bigint; amount: bigint; receiver: Hex }
  | { type: 3; options: readonly LzOption[] }

export function encodeLzOptions(options: LzOptions): Hex {
  const writer = new ByteWriter(FORMAT).uint('type', options.type, 2)
  if (options.type === 1) return writer.uint('gas', options.gas, 32).finish()
  if (options.type === 2) {
    const size = Math.max(1, Math.min(MAX_RECEIVER_SIZE, Math.floor(byteLength(options.receiver))))
    writer.uint('gas', options.gas, 32).uint('amount', options.amount, 32)
    return writer.bytes('receiver', options.receiver, size).finish()
  }
  for (const option of options.options) {
    const data = option.kind === 'dvn' ? option.data : encodeExecutorOption(option)
    writer
      .uint('worker', option.kind === 'dvn' ? DVN : EXECUTOR, 1)
      .uint('size', byteLength(data), 2)
      .bytes(option.kind, data)
  }
  return writer.finish()
}

export function decodeLzOptions(bytes: Hex): LzOptions {
  const reader = new ByteReader(FORMAT, bytes)
  const type = reader.uint('type', 2)
  if (type === 3) {
    const options: LzOption[] = []
    while (reader.remaining > 0) options.push(readOption(reader))
    return { type, options }
  }
  if (type !== 1 && type !== 2) throw reader.error('type', `is ${type}, not 1, 2 or 3`, 0)
  const gas = reader.bigUint('gas', 32)
  const options: LzOptions = type === 1 ? { type, gas } : { type, gas, ...readLegacyDrop(reader) }
  reader.end()
  return options
}

function readLegacyDrop(reader: ByteReader): { amount: bigint; receiver: Hex } {
  return {
    amount: reader.bigUint('amount', 32),
    receiver: reader.bytes('receiver', Math.max(1, Math.min(MAX_RECEIVER_SIZE, reader.remaining))),
  }
}

function encodeExecutorOption(option: LzExecutorOption): Hex {
  const writer = new ByteWriter(`${FORMAT}.${option.kind}`).uint('type', EXECUTOR_TYPES[option.kind], 1)
  if (option.kind === 'ordered') return writer.finish()
  if (option.kind === 'nativeDrop')
    return writer.uint('amount', option.amount, 16).bytes('receiver', option.receiver, 32).finish()
  if (option.kind === 'compose') writer.uint('index', option.index, 2)
  writer.uint('gas', option.gas, 16)
  if (option.kind === 'read') writer.uint('size', option.size, 4)
  if (option.value !== undefined) writer.uint('value', option.value, 16)
  return writer.finish()
}

function readOption(reader: ByteReader): LzOption {
  const start = reader.offset
  const worker = reader.uint('worker', 1)
  if (worker !== EXECUTOR && worker !== DVN)
    throw reader.error('worker', `is ${worker}, not 1 (executor) or 2 (DVN)`, start)
  const size = reader.uint('size', 2)
  if (worker === DVN) return { kind: 'dvn', data: reader.bytes('dvn', size) }
  const end = reader.offset + size
  const option = readExecutorOption(reader, end)
  if (reader.offset !== end)
    throw reader.error('size', `is ${size}, which no ${option.kind} option has`, start + 1)
  return option
}

function readExecutorOption(reader: ByteReader, end: number): LzExecutorOption {
  const gas = (): bigint => reader.bigUint('gas', 16)
  const value = (): { value?: bigint } => (reader.offset < end ? { value: reader.bigUint('value', 16) } : {})
  const type = reader.uint('optionType', 1)
  switch (type) {
    case EXECUTOR_TYPES.receive:
      return { kind: 'receive', gas: gas(), ...value() }
    case EXECUTOR_TYPES.nativeDrop:
      return {
        kind: 'nativeDrop',
        amount: reader.bigUint('amount', 16),
        receiver: reader.bytes('receiver', 32),
      }
    case EXECUTOR_TYPES.compose:
      return { kind: 'compose', index: reader.uint('index', 2), gas: gas(), ...value() }
    case EXECUTOR_TYPES.ordered:
      return { kind: 'ordered' }
    case EXECUTOR_TYPES.read:
      return { kind: 'read', gas: gas(), size: reader.uint('readSize', 4), ...value() }
    default:
      throw reader.error('optionType', `is ${type}, not 1 to 5`, reader.offset - 1)
  }
}
