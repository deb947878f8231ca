import { ByteReader } from './byte-reader.ts'
import { type Address, bytes32ToAddress, type Hex } from './hex.ts'

const WORD = 32

/**
 * Reads untrusted ABI-encoded data. Many offsets may point at the same bytes, which lets a general decoder
 * turn a small input into a huge value. This one never reads more in total than the input holds.
 */
export class AbiReader {
  readonly #reader: ByteReader
  /** Where the tuple or array being read starts: its offsets count from there. */
  #base: number
  #budget: number
  /** Where the furthest field read so far ends, with its padding, and that field's name. */
  #furthest = { end: 0, field: '' }

  /** Starts at the reader's current offset. */
  constructor(reader: ByteReader) {
    this.#reader = reader
    this.#base = reader.offset
    this.#budget = reader.remaining
  }

  static from(format: string, bytes: Hex): AbiReader {
    return new AbiReader(new ByteReader(format, bytes))
  }

  /** Reads a value that must take up all of `bytes`. */
  static whole<T>(format: string, bytes: Hex, read: (abi: AbiReader) => T): T {
    const abi = AbiReader.from(format, bytes)
    const value = read(abi)
    abi.end()
    return value
  }

  word(field: string): Hex {
    return this.#take(field, WORD)
  }

  bigUint(field: string, bits = 256): bigint {
    const value = BigInt(this.word(field))
    if (value >> BigInt(bits) > 0n) throw this.#wordError(field, `does not fit ${bits} bits`)
    return value
  }

  /** An unsigned integer of up to 48 bits. */
  uint(field: string, bits: number): number {
    return Number(this.bigUint(field, bits))
  }

  address(field: string): Address {
    const address = bytes32ToAddress(this.word(field))
    if (!address) throw this.#wordError(field, 'is not an address')
    return address
  }

  bytes(field: string): Hex {
    return this.tuple(field, () => this.#take(field, this.uint(field, 32)))
  }

  /** Bytes that are not UTF-8 become U+FFFD. */
  text(field: string): string {
    return Buffer.from(this.bytes(field).slice(2), 'hex').toString('utf8')
  }

  /** Bytes that are not UTF-8 are refused. */
  exactText(field: string): string {
    return this.tuple(field, () => {
      const size = this.uint(field, 32)
      const start = this.#reader.offset
      this.#take(field, size)
      return this.#reader.seek(field, start).text(field, size)
    })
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
    const { offset: next, size } = this.#reader
    if (this.#base > size) throw this.#wordError(field, `points to byte ${this.#base} of ${size}`)
    this.#reader.seek(field, this.#base)
    const value = readFields()
    this.#reader.seek(field, next)
    this.#base = outerBase
    return value
  }

  /** Refuses input that stops inside the last word, or goes on after it. */
  end(): void {
    const { end, field } = this.#furthest
    const { size } = this.#reader
    if (end > size) throw this.#reader.error(field, `lacks ${end - size} bytes of padding`, size)
    this.#reader.seek(field, end).end()
  }

  #take(field: string, size: number): Hex {
    const offset = this.#reader.offset
    const bytes = this.#reader.bytes(field, size)
    this.#budget -= size
    if (this.#budget < 0) throw this.#reader.error(field, 'overlaps another field', offset)
    const end = offset + Math.ceil(size / WORD) * WORD
    if (end > this.#furthest.end) this.#furthest = { end, field }
    return bytes
  }

  #wordError(field: string, problem: string): Error {
    return this.#reader.error(field, problem, this.#reader.offset - WORD)
  }
}
