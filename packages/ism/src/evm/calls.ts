import {
  AbiReader,
  type Address,
  byteLength,
  bytesWords,
  DecodeError,
  type Hex,
  keccak256,
  textToHex,
  word,
} from '@ferry/codec'
import { LRUCache } from 'lru-cache'
import { LIMITS } from '../limits.ts'
import { type Blocked, ismUnreadable } from '../reasons.ts'
import { printable } from '../text.ts'
import type { CallResult, ChainReader } from '../types/chain.ts'
import type { Wake } from '../types/results.ts'

// Calls are encoded by hand: a general ABI coder would be most of a build's CPU time.

export function selector(signature: string): Hex {
  return keccak256(textToHex(signature)).slice(0, 10) as Hex
}

/** Calldata for `f(bytes message)`. */
export function messageCall(method: Hex, message: Hex): Hex {
  return `${method}${word(32)}${bytesWords(message)}`
}

/** Calldata for `f(bytes metadata, bytes message)`. */
export function metadataCall(method: Hex, metadata: Hex, message: Hex): Hex {
  const first = bytesWords(metadata)
  return `${method}${word(64)}${word(64 + first.length / 2)}${first}${bytesWords(message)}`
}

export type Decoder<T> = (result: CallResult) => T | undefined

/** Decodes a call's return data; `undefined` for a revert or for data of another shape. */
export function returning<T>(read: (abi: AbiReader) => T): Decoder<T> {
  return ({ success, data }) => (success ? tryDecode(data, read) : undefined)
}

export function tryDecode<T>(data: Hex, read: (abi: AbiReader) => T): T | undefined {
  if (byteLength(data) > LIMITS.answerBytes) return undefined
  try {
    return read(AbiReader.from('returnData', data))
  } catch (error) {
    if (error instanceof DecodeError) return undefined
    throw error
  }
}

/** Decodes a custom error's arguments; `undefined` for any other outcome. */
export function revertingWith<T>(signature: string, read: (abi: AbiReader) => T): Decoder<T> {
  const prefix = selector(signature)
  return ({ success, data }) =>
    !success && data.startsWith(prefix) ? tryDecode(`0x${data.slice(10)}`, read) : undefined
}

/** Most messages get the same answer from an ISM, so each distinct answer is decoded once. */
export function memoized<T extends object>(decode: Decoder<T>): Decoder<T> {
  const decoded = new LRUCache<string, T>({
    max: 1_000,
    maxSize: 4_000_000,
    sizeCalculation: (_, key) => key.length,
  })
  return (result) => {
    if (!result.success) return undefined
    let value = decoded.get(result.data)
    if (!value) {
      value = decode(result)
      if (value) decoded.set(result.data, value)
    }
    return value
  }
}

export const asUint: Decoder<bigint> = returning((abi) => abi.bigUint('value'))
export const asAddress: Decoder<Address> = returning((abi) => abi.address('value'))
export const asBool: Decoder<boolean> = returning((abi) => abi.uint('value', 1) === 1)
const asRevertString = revertingWith('Error(string)', (abi) => abi.text('reason'))

export interface View<T> {
  value: T | undefined
  result: CallResult
  /** Ends a wait when the answer changes. Meaningful for the destination only. */
  changed: Wake
}

export async function view<T>(
  chain: ChainReader,
  to: Address,
  data: Hex,
  decode: Decoder<T>,
): Promise<View<T>> {
  const result = await chain.read(to, data)
  return { value: decode(result), result, changed: { on: 'read', to, data, seen: result.data } }
}

/** A larger answer is neither watched nor kept in a cache. */
export function isSmall({ data }: CallResult): boolean {
  return byteLength(data) <= LIMITS.watchedViewBytes
}

/** Completes a sentence that starts with the name of a call which gave no usable answer. */
export function describeFailure(result: CallResult): string {
  if (byteLength(result.data) > LIMITS.answerBytes) return `gave more than ${LIMITS.answerBytes} bytes`
  if (result.success) {
    if (result.data === '0x') return 'returned nothing'
    return asBool(result) === false ? 'returned zero' : 'returned malformed data'
  }
  const reason = asRevertString(result)
  if (reason !== undefined) return `reverted with "${printable(reason)}"`
  return result.data === '0x' ? 'reverted' : `reverted with ${printable(result.data, 74)}`
}

export function unreadable(ism: Address, method: string, result: CallResult): Blocked {
  return ismUnreadable(ism, method, describeFailure(result))
}
