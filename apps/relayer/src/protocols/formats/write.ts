import { byteLength, EncodeError, type Hex } from '@ferry/codec'
import { didYouMean, printable } from '../../config/spelling.ts'
import { plainText } from '../../support/text.ts'
import { FORMAT_NAMES, formatNamed } from './catalogue.ts'
import type { Format } from './format.ts'
import { checkSize, InputError } from './input.ts'
import { MAX_DEPTH } from './read.ts'

const SHOWN_PROBLEMS = 10
/** No format has a longer list within the size limit, and each bad item would cost an error object. */
const MOST_ITEMS = 100_000

export interface Encoded {
  format: string
  bytes: Hex
}

type Fields = Record<string, unknown>

const isObject = (value: unknown): value is Fields =>
  typeof value === 'object' && value !== null && !Array.isArray(value)

const isDecoded = (value: unknown): value is Fields => isObject(value) && 'fields' in value

const extend = (path: string, key: PropertyKey): string =>
  typeof key === 'number' ? `${path}[${key}]` : `${path}${path && '.'}${plainText(String(key), 60)}`

function formatOf({ format: name }: Fields, path: string): Format {
  const at = extend(path, 'format')
  if (typeof name !== 'string') throw new InputError(`${at} must name a format. See ferry decode --formats.`)
  const format = formatNamed(name)
  if (format) return format
  throw new InputError(`${at}: there is no format "${printable(name)}".${didYouMean(name, FORMAT_NAMES)}`)
}

/** Puts a nested value's bytes in its place. */
function close(item: unknown, path: string, depth: number): unknown {
  if (!isDecoded(item)) return item
  if (depth > MAX_DEPTH) throw new InputError(`${path} is nested more than ${MAX_DEPTH} deep.`)
  return encode(formatOf(item, path), item.fields, extend(path, 'fields'), depth)
}

function closeField(field: unknown, path: string, depth: number): unknown {
  if (!Array.isArray(field)) return close(field, path, depth)
  if (field.length > MOST_ITEMS) throw new InputError(`${path} has more than ${MOST_ITEMS} items.`)
  return field.map((item, at) => close(item, extend(path, at), depth))
}

function encode(format: Format, fields: unknown, path: string, depth: number): Hex {
  if (!isObject(fields)) throw new InputError(`${path || 'The input'} must be a JSON object.`)
  const closed = Object.entries(fields).map(([key, field]) => [
    key,
    closeField(field, extend(path, key), depth + 1),
  ])
  const parsed = format.fields.safeParse(Object.fromEntries(closed))
  if (!parsed.success)
    throw new InputError(
      parsed.error.issues
        .slice(0, SHOWN_PROBLEMS)
        .map((issue) => `${issue.path.reduce(extend, path) || format.name}: ${plainText(issue.message)}.`),
    )
  try {
    const bytes = format.encode(parsed.data)
    checkSize(byteLength(bytes))
    return bytes
  } catch (error) {
    throw error instanceof EncodeError ? new InputError(error.message) : error
  }
}

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text)
  } catch {
    // The parser's own message quotes the input, which may be a key pasted by mistake.
    throw new InputError('The input is not JSON. --encode reads what --json prints.')
  }
}

/** Takes a `Decoded`, which names its format, or the bare fields of `format`. */
export function write(text: string, format?: Format): Encoded {
  const json = parseJson(text)
  if (!isDecoded(json)) {
    if (!format)
      throw new InputError('The JSON has no "format" and "fields". For bare fields, add --as FORMAT.')
    return { format: format.name, bytes: encode(format, json, '', 0) }
  }
  const chosen = format ?? formatOf(json, '')
  return { format: chosen.name, bytes: encode(chosen, json.fields, 'fields', 0) }
}
