// Starknet's one data type, the felt, and how Cairo lays other values out in lists of them.
import { byteLength, DecodeError, type Hex, keccak256, textToHex } from '@ferry/codec'
import type { Call } from '../../core/record.ts'

export const FELT_PRIME = 2n ** 251n + 17n * 2n ** 192n + 1n
export const ADDRESS_BOUND = 2n ** 251n
const U128_BOUND = 2n ** 128n
const WORD_BYTES = 16
/** `Option::None`. */
export const NONE = 1n

/** As the RPC wants it, with no leading zeros. */
export const toRpc = (felt: bigint | number | Hex): Hex => `0x${BigInt(felt).toString(16)}`

const digits = (value: bigint, bytes: number): string => value.toString(16).padStart(2 * bytes, '0')

/** As Ferry stores and shows it, in 32 bytes. */
export const padded = (felt: bigint): Hex => `0x${digits(felt, 32)}`

/** Names a function or an event: the low 250 bits of its name's hash. */
export const selector = (name: string): bigint => BigInt.asUintN(250, BigInt(keccak256(textToHex(name))))

/** The bytes of a short string, of which a felt holds up to 31. */
export function bytesOfText(felt: bigint): Buffer {
  const hex = felt === 0n ? '' : felt.toString(16)
  return Buffer.from(hex.length % 2 === 0 ? hex : `0${hex}`, 'hex')
}

export const u256 = (value: bigint | Hex): bigint[] => [
  BigInt(value) % U128_BOUND,
  BigInt(value) / U128_BOUND,
]

/** Alexandria's `Bytes`: a size, and a list of 16-byte words, of which the last is padded on the right. */
export function bytes(data: Hex): bigint[] {
  const words = (data.slice(2).match(/.{1,32}/g) ?? []).map((word) => BigInt(`0x${word.padEnd(32, '0')}`))
  return [BigInt(byteLength(data)), BigInt(words.length), ...words]
}

/** Records and watches hold hex, so a list of felts is kept as 32 bytes each. */
export const pack = (felts: readonly bigint[]): Hex => `0x${felts.map((felt) => digits(felt, 32)).join('')}`

export const unpack = (data: Hex): bigint[] =>
  (data.slice(2).match(/.{64}/g) ?? []).map((word) => BigInt(`0x${word}`))

/** Its `data` is the selector and then the arguments. */
export const callOf = (to: Hex, name: string, args: readonly bigint[] = []): Call => ({
  to,
  data: pack([selector(name), ...args]),
})

/** Reads values in order, and throws a `DecodeError` for felts that do not hold them. */
export class FeltReader {
  readonly #felts: readonly bigint[]
  #at = 0

  constructor(felts: readonly bigint[]) {
    this.#felts = felts
  }

  felt(bound = FELT_PRIME): bigint {
    const felt = this.#felts[this.#at++]
    if (felt === undefined) return this.#fail('there are too few')
    return felt < bound ? felt : this.#fail('one is too large for its type')
  }

  number(bits: 8 | 32): number {
    return Number(this.felt(2n ** BigInt(bits)))
  }

  address(): Hex {
    return padded(this.felt(ADDRESS_BOUND))
  }

  ethAddress(): Hex {
    return `0x${digits(this.felt(2n ** 160n), 20)}`
  }

  u256(): bigint {
    return this.felt(U128_BOUND) + this.felt(U128_BOUND) * U128_BOUND
  }

  list<T>(item: () => T): T[] {
    const length = this.number(32)
    if (length > this.#felts.length - this.#at) this.#fail('a list is longer than the rest')
    return Array.from({ length }, item)
  }

  bytes(): Hex {
    const size = this.number(32)
    const words = this.list(() => digits(this.felt(U128_BOUND), WORD_BYTES))
    if (size > words.length * WORD_BYTES) this.#fail('there are fewer bytes than their size says')
    return `0x${words.join('').slice(0, 2 * size)}`
  }

  #fail(problem: string): never {
    throw new DecodeError('felts', this.#at * 32, problem)
  }
}

export type Decoder<T> = (reader: FeltReader) => T

/** `undefined` when the felts do not hold such a value. */
export function decode<T>(felts: readonly bigint[], decoder: Decoder<T>): T | undefined {
  try {
    return decoder(new FeltReader(felts))
  } catch (error) {
    if (error instanceof DecodeError) return undefined
    throw error
  }
}
