import { ByteReader } from './byte-reader.ts'
import { type Address, bytes32ToAddress, type Hex } from './hex.ts'

const WORD = 32

/**
 * Reads ABI-encoded data that someone else chose. Offsets may alias, which lets a general decoder turn a
 * small input into a huge value; this one never reads more than the input holds.
 */
export class AbiReader {
  readonly #reader: ByteReader
  /** Where the tuple or array being read starts: its offsets count from there. */
  #base: number
  #budget: number

  /** Starts at the reader's current offset. */
  constructor(reader: ByteReader) {
    this.#reader = reader
    this.#base = reader.offset
    this.#budget = reader.remaining
  }

  static from(format: string, bytes: Hex): AbiReader {
    return new AbiReader(new ByteReader(format, bytes))
  }

  word(field: string): Hex {
    return this.#take(field, WORD)
  }

  bigUint(field: string): bigint {
    return BigInt(this.word(field))
  }

  /** An unsigned integer of up to 48 bits. */
  uint(field: string, bits: number): number {
    const value = Number(this.word(field))
    if (value >= 2 ** bits) throw this.#wordError(field, `does not fit ${bits} bits`)
    return value
  }

  address(field: string): Address {
    const address = bytes32ToAddress(this.word(field))
    if (!address) throw this.#wordError(field, 'is not an address')
    return address
  }

  bytes(field: string): Hex {
    return this.tuple(field, () => this.#take(field, this.uint(field, 32)))
  }

  text(field: string): string {
    return Buffer.from(this.bytes(field).slice(2), 'hex').toString('utf8')
  }

  array<T>(field: string, readItem: () => T): T[] {
    return this.tuple(field, () => {
      const length = this.uint(field, 32)
      if (length * WORD > this.#reader.remaining) throw this.#wordError(field, `cannot hold ${length} items`)
      this.#base = this.#reader.offset
      return Array.from({ length }, () => readItem())
    })
  }

  /** Follows an offset to a dynamic tuple. A static tuple's fields are read in place instead. */
  tuple<T>(field: string, readFields: () => T): T {
    const outerBase = this.#base
    this.#base += this.uint(field, 32)
    const next = this.#reader.offset
    this.#reader.seek(field, this.#base)
    const value = readFields()
    this.#reader.seek(field, next)
    this.#base = outerBase
    return value
  }

  #take(field: string, size: number): Hex {
    const offset = this.#reader.offset
    const bytes = this.#reader.bytes(field, size)
    this.#budget -= size
    if (this.#budget < 0) throw this.#reader.error(field, 'overlaps another field', offset)
    return bytes
  }

  #wordError(field: string, problem: string): Error {
    return this.#reader.error(field, problem, this.#reader.offset - WORD)
  }
}
