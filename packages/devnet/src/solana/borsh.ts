import { fromHex, type Pubkey } from './keys.ts'

/** A number is one byte, and a key is its 32 bytes. */
export type Field = number | Uint8Array | Pick<Pubkey, 'address'> | readonly Field[]

export function pack(...fields: Field[]): Buffer {
  return Buffer.concat(
    fields.map((field) => {
      if (typeof field === 'number') return Buffer.of(field)
      if (field instanceof Uint8Array) return field
      return 'address' in field ? fromHex(field.address) : pack(...field)
    }),
  )
}

/** Little-endian. */
export function uint(bits: number, value: number | bigint): Buffer {
  return Buffer.from(value.toString(16).padStart(bits / 4, '0'), 'hex').reverse()
}

export function vec(items: Uint8Array | readonly Field[]): Buffer {
  return pack(uint(32, items.length), items)
}

export function option(value: Field | undefined): Buffer {
  return value === undefined ? pack(0) : pack(1, value)
}
