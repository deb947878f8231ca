import { EncodeError } from './errors.ts'
import { type Hex, isHex, textToHex } from './hex.ts'

const HALF_A_CHARACTER = /\p{Surrogate}/u

/** Writes tightly packed, big-endian fields, and refuses a value that does not fit. */
export class ByteWriter {
  readonly #format: string
  #digits = ''

  constructor(format: string) {
    this.#format = format
  }

  /** Without `size`, any whole number of bytes. */
  bytes(field: string, value: Hex, size?: number): this {
    if (!isHex(value, size)) throw this.#error(field, `expected ${size ?? 'whole'} bytes of hex`)
    this.#digits += value.slice(2)
    return this
  }

  uint(field: string, value: number | bigint, size: number): this {
    const whole = typeof value === 'bigint' || Number.isSafeInteger(value)
    const digits = whole && value >= 0 ? value.toString(16) : undefined
    if (digits === undefined || digits.length > size * 2)
      throw this.#error(field, `${value} is not an unsigned integer of ${size * 8} bits`)
    this.#digits += digits.padStart(size * 2, '0')
    return this
  }

  /** As UTF-8. */
  text(field: string, value: string): this {
    if (HALF_A_CHARACTER.test(value)) throw this.#error(field, 'has half of a surrogate pair')
    return this.bytes(field, textToHex(value))
  }

  finish(): Hex {
    return `0x${this.#digits.toLowerCase()}`
  }

  #error(field: string, problem: string): EncodeError {
    return new EncodeError(`${this.#format}.${field}`, problem)
  }
}
