import { isUtf8 } from 'node:buffer'
import { DecodeError } from './errors.ts'
import { byteLength, type Hex, isHex } from './hex.ts'

/** Reads tightly packed, big-endian fields from left to right. */
export class ByteReader {
  readonly #format: string
  readonly #hex: string
  readonly size: number
  #offset = 0

  /** `format` prefixes the field names in errors, as in `message.nonce`. */
  constructor(format: string, hex: Hex) {
    if (!isHex(hex)) throw new DecodeError(format, 0, 'expected 0x and an even number of hex digits')
    this.#format = format
    this.#hex = hex.toLowerCase()
    this.size = byteLength(hex)
  }

  get offset(): number {
    return this.#offset
  }

  get remaining(): number {
    return this.size - this.#offset
  }

  bytes(field: string, size: number): Hex {
    if (size > this.remaining) throw this.error(field, `needs ${size} bytes, but ${this.remaining} remain`)
    const start = 2 + this.#offset * 2
    this.#offset += size
    return `0x${this.#hex.slice(start, start + size * 2)}`
  }

  /** An unsigned integer of up to 6 bytes. */
  uint(field: string, size: 1 | 2 | 3 | 4 | 5 | 6): number {
    return Number(this.bytes(field, size))
  }

  bigUint(field: string, size: number): bigint {
    return BigInt(this.bytes(field, size))
  }

  /** UTF-8. Other bytes are refused, since they could not be written back. */
  text(field: string, size: number): string {
    const bytes = Buffer.from(this.bytes(field, size).slice(2), 'hex')
    if (!isUtf8(bytes)) throw this.error(field, 'is not UTF-8 text', this.#offset - size)
    return bytes.toString('utf8')
  }

  rest(): Hex {
    return this.bytes('rest', this.remaining)
  }

  /** Moves to an offset that the data itself gave. */
  seek(field: string, offset: number): this {
    if (offset > this.size) throw this.error(field, `points to byte ${offset} of ${this.size}`)
    this.#offset = offset
    return this
  }

  end(): void {
    if (this.remaining > 0) throw this.error('end', `${this.remaining} bytes are left over`)
  }

  error(field: string, problem: string, offset: number = this.#offset): DecodeError {
    return new DecodeError(`${this.#format}.${field}`, offset, problem)
  }
}
