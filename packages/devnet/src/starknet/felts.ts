import { bytesToBigInt, concatHex, type Hex, hexToBytes, keccak256, pad, size, slice, toHex } from 'viem'

export type Felt = bigint | number | Hex
/** A contract or an account stands for its address. */
export type Argument = Felt | { address: Hex }

const WORD_BYTES = 16
const TEXT_BYTES = 31

export const felt = (value: Argument): bigint => BigInt(typeof value === 'object' ? value.address : value)

/** All 32 bytes, as a message names an address. Nodes leave out the leading zeros. */
export const padded = (value: Argument): Hex => toHex(felt(value), { size: 32 })

export const shortText = (text: string): bigint => BigInt(toHex(text))

export const selector = (name: string): bigint => BigInt.asUintN(250, BigInt(keccak256(toHex(name))))

export const u256 = (value: Argument): [bigint, bigint] => [
  BigInt.asUintN(128, felt(value)),
  felt(value) >> 128n,
]

export const list = (items: readonly Argument[]): Argument[] => [items.length, ...items]

/** An `Option` with no value. */
export const NONE = 1n

function pieces(data: Uint8Array, length: number): Uint8Array[] {
  const count = Math.ceil(data.length / length)
  return Array.from({ length: count }, (_, n) => data.subarray(n * length, (n + 1) * length))
}

/** Alexandria's `Bytes`, which Hyperlane's contracts use. */
export function bytes(data: Hex): Argument[] {
  const words = pieces(hexToBytes(data), WORD_BYTES).map((word) =>
    pad(word, { size: WORD_BYTES, dir: 'right' }),
  )
  return [size(data), ...list(words.map((word) => bytesToBigInt(word)))]
}

/** Text of any length, as an announcement gives a location. */
export const longText = (text: string): Argument[] =>
  list(pieces(Buffer.from(text), TEXT_BYTES).map((piece) => bytesToBigInt(piece)))

/** Takes values off the front of calldata, a result or an event's data. */
export class FeltReader {
  private position = 0

  constructor(private readonly felts: readonly Felt[]) {}

  next(): bigint {
    const value = this.felts[this.position++]
    if (value === undefined) throw new RangeError(`There are only ${this.felts.length} felts.`)
    return BigInt(value)
  }

  u256(): bigint {
    return this.next() + (this.next() << 128n)
  }

  list(): bigint[] {
    return Array.from({ length: Number(this.next()) }, () => this.next())
  }

  bytes(): Hex {
    const length = Number(this.next())
    const words = this.list().map((word) => toHex(word, { size: WORD_BYTES }))
    return length === 0 ? '0x' : slice(concatHex(words), 0, length)
  }

  /** A Hyperlane message, packed as on every other chain. */
  message(): Hex {
    const number = (length: number): Hex => toHex(this.next(), { size: length })
    const address = (): Hex => padded(this.u256())
    return concatHex([number(1), number(4), number(4), address(), number(4), address(), this.bytes()])
  }
}
