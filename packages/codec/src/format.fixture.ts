import fc from 'fast-check'
import { describe, expect, test } from 'vitest'
import { DecodeError } from './errors.ts'
import type { Hex } from './hex.ts'
import { bytes, SEEDED } from './values.fixture.ts'

/** The two tests that every format gets. */
export function format<T>(
  name: string,
  values: fc.Arbitrary<T>,
  encode: (value: T) => Hex,
  decode: (hex: Hex) => T,
) {
  describe(name, () => {
    test('decodes what it encodes, in any letter case', () => {
      fc.assert(
        fc.property(values, (value) => {
          expect(decode(`0x${encode(value).slice(2).toUpperCase()}`)).toEqual(value)
        }),
        SEEDED,
      )
    })

    test('meets damaged input with a value or a DecodeError', () => {
      fc.assert(
        fc.property(values, fc.nat(), bytes(0, 4), fc.boolean(), (value, position, noise, cut) => {
          const hex = encode(value)
          const at = 2 + (position % (hex.length - 1))
          try {
            decode((hex.slice(0, at) + noise.slice(2) + (cut ? '' : hex.slice(at + noise.length - 2))) as Hex)
          } catch (error) {
            expect(error).toBeInstanceOf(DecodeError)
          }
        }),
        SEEDED,
      )
    })
  })
}
