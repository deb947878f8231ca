import { ByteWriter } from './byte-writer.ts'
import { type Address, byteLength, type Hex } from './hex.ts'

const WORD = 32

/** Writes one ABI tuple, field by field, and names the field of a value that does not fit. */
export class AbiWriter {
  readonly #format: string
  /** A static field's word, or what a dynamic field's offset points to. */
  readonly #fields: ({ word: Hex } | { tail: Hex })[] = []

  constructor(format: string) {
    this.#format = format
  }

  word(field: string, value: Hex): this {
    return this.#word(this.#packed().bytes(field, value, WORD))
  }

  uint(field: string, value: number | bigint, bits = 256): this {
    return this.#word(this.#padded(bits / 8).uint(field, value, bits / 8))
  }

  address(field: string, value: Address): this {
    return this.#word(this.#padded(20).bytes(field, value, 20))
  }

  bytes(field: string, value: Hex): this {
    return this.#sized(this.#packed().bytes(field, value).finish())
  }

  text(field: string, value: string): this {
    return this.#sized(this.#packed().text(field, value).finish())
  }

  array<T>(field: string, items: readonly T[], writeItem: (abi: AbiWriter, item: T) => void): this {
    const abi = new AbiWriter(this.#format)
    for (const item of items) writeItem(abi, item)
    return this.#tail(this.#packed().uint(field, items.length, WORD).bytes(field, abi.finish()).finish())
  }

  /** A dynamic tuple. A static tuple's fields are written in place instead. */
  tuple(writeFields: (abi: AbiWriter) => void): this {
    const abi = new AbiWriter(this.#format)
    writeFields(abi)
    return this.#tail(abi.finish())
  }

  finish(): Hex {
    const writer = this.#packed()
    let offset = this.#fields.length * WORD
    for (const field of this.#fields) {
      if ('word' in field) writer.bytes('head', field.word)
      else {
        writer.uint('offset', offset, WORD)
        offset += byteLength(field.tail)
      }
    }
    for (const field of this.#fields) if ('tail' in field) writer.bytes('tail', field.tail)
    return writer.finish()
  }

  #packed(): ByteWriter {
    return new ByteWriter(this.#format)
  }

  /** The zeros before a value of `size` bytes in its word. */
  #padded(size: number): ByteWriter {
    return this.#packed().bytes('padding', `0x${'00'.repeat(WORD - size)}`)
  }

  #word(writer: ByteWriter): this {
    this.#fields.push({ word: writer.finish() })
    return this
  }

  #sized(content: Hex): this {
    const size = byteLength(content)
    const filled = content.slice(2).padEnd(Math.ceil(size / WORD) * WORD * 2, '0')
    return this.#tail(`${this.#packed().uint('length', size, WORD).finish()}${filled}`)
  }

  #tail(tail: Hex): this {
    this.#fields.push({ tail })
    return this
  }
}
