import { byteLength, DecodeError, type Hex } from '@ferry/codec'
import { toJson } from '../../support/json.ts'
import { MESSAGE_BODIES } from './definitions/hyperlane.ts'
import { attempt, bestFits, detect, namesOf, type Reading } from './detect.ts'
import type { Format } from './format.ts'
import { type Input, InputError } from './input.ts'

/** Only aggregation metadata nests without end. Deeper bytes stay hex. */
export const MAX_DEPTH = 8

export type Json = string | number | boolean | null | Json[] | { [key: string]: Json }

/** What --json prints, and --encode reads. A field of bytes that was recognised is itself a `Decoded`. */
export type Decoded = {
  format: string
  size: number
  fields: Record<string, Json>
  derived?: Record<string, string>
  warnings?: string[]
}

const plainFields = (value: object): Record<string, Json> => JSON.parse(toJson(value))

function rewriteWarning({ format, value }: Reading, bytes: Hex): string | false {
  const written = format.encode(value)
  if (written === bytes) return false
  let digit = 2
  while (written[digit] === bytes[digit]) digit++
  return `From byte ${Math.floor(digit / 2) - 1}, its padding or offsets are unusual: --encode writes other bytes.`
}

function describe(reading: Reading, bytes: Hex, depthLeft: number): Decoded {
  const { format, value } = reading
  const fields = plainFields(value)
  const warnings = [format.warning?.(value), rewriteWarning(reading, bytes)].filter(
    (line) => typeof line === 'string',
  )

  function open(item: Json, path: string, formats: readonly Format[]): Json {
    if (Array.isArray(item)) return item.map((child, at) => open(child, `${path}[${at}]`, formats))
    if (typeof item !== 'string' || item === '0x') return item
    const best = bestFits(item as Hex, formats)
    const [only, other] = best
    if (other) warnings.push(`${path} fits ${namesOf(best).join(' and ')}, so it is left as hex.`)
    return only && !other ? describe(only, item as Hex, depthLeft - 1) : item
  }

  if (depthLeft > 0)
    for (const [field, formats] of Object.entries(format.nested?.(value) ?? {}))
      fields[field] = open(fields[field] ?? null, field, formats)
  return {
    format: format.name,
    size: byteLength(bytes),
    fields,
    ...(format.derived && { derived: format.derived(value, bytes) }),
    ...(warnings.length > 0 && { warnings }),
  }
}

/** Without a `format`, it is detected. `flat` leaves every field of bytes as hex. */
export function read(input: Input, { format, flat }: { format?: Format; flat?: boolean } = {}): Decoded {
  const reading = format ? attempt(format, input.bytes) : detect(input)
  if (reading instanceof DecodeError) throw new InputError(reading.message)
  return describe(reading, input.bytes, flat ? 0 : MAX_DEPTH)
}

/** The body of a Hyperlane message, if exactly one format fits it. */
export function readBody(bytes: Hex): Decoded | undefined {
  const [only, other] = bestFits(bytes, MESSAGE_BODIES)
  return only && !other ? describe(only, bytes, MAX_DEPTH) : undefined
}
