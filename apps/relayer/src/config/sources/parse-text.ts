import { parseDocument, type YAMLError } from 'yaml'
import { BadValue } from '../literals.ts'
import { insert, type Setting } from './setting.ts'

// Parsers' own messages quote the text, which may hold a key. Only their positions are passed on.

const MAX_DEPTH = 32
const JSON_TOKEN = /"([^"\\]*(?:\\.[^"\\]*)*)"(\s*:)?|-?\d[\d.eE+-]*/g

/**
 * UTF-8, or UTF-16 known by its byte-order mark or by the zero half of its first character.
 * No-break spaces, which come with text copied from a web page, become plain ones.
 */
export function decodeText(bytes: Uint8Array): string {
  const [first, second] = bytes
  let encoding = 'utf-8'
  if ((first === 0xff && second === 0xfe) || second === 0) encoding = 'utf-16le'
  if ((first === 0xfe && second === 0xff) || first === 0) encoding = 'utf-16be'
  return new TextDecoder(encoding)
    .decode(bytes)
    .replace(/^\uFEFF+/, '')
    .replace(/\r\n?/g, '\n')
    .replaceAll('\u00A0', ' ')
}

export function toValue(data: unknown, source: string, depth = 0): Setting['value'] {
  if (depth > MAX_DEPTH) throw new RangeError('Nested too deeply')
  if (data === null || data === undefined) return null
  if (Array.isArray(data))
    return data.map((item, index) => ({ key: `${index}`, source, value: toValue(item, source, depth + 1) }))
  if (typeof data !== 'object') return String(data)
  const entries =
    data instanceof Map
      ? [...data]
      : Object.entries(data).map(([key, item]) => [key.slice(key.indexOf(':') + 1), item])
  const tree = new Map<string, Setting>()
  for (const [key, item] of entries)
    insert(tree, [String(key)], { source, value: toValue(item, source, depth + 1) })
  return tree
}

function positionOf(error: YAMLError | undefined): string {
  const start = error?.linePos?.[0]
  return start ? ` at line ${start.line}, column ${start.col}` : ''
}

function jsonErrorPosition(text: string, error: unknown): string {
  const offset = / JSON at position (\d+)/.exec(String(error))?.[1]
  if (offset === undefined)
    return positionOf(parseDocument(text, { schema: 'json', logLevel: 'error' }).errors[0])
  const lines = text.slice(0, Number(offset)).split('\n')
  return ` at line ${lines.length}, column ${(lines.at(-1)?.length ?? 0) + 1}`
}

export function parseJson(text: string, source: string): Setting['value'] | BadValue {
  try {
    JSON.parse(text)
  } catch (error) {
    return new BadValue(
      `is not valid JSON${jsonErrorPosition(text, error)}. Look for a comment, a comma too many or too few, or a missing quote or bracket.`,
    )
  }
  // JSON.parse rounds long numbers and drops repeated keys. So quote each number, and number each key.
  const lossless = text.replace(JSON_TOKEN, (token, content?: string, colon?: string, offset?: number) => {
    if (content === undefined) return `"${token}"`
    return colon === undefined ? token : `"${offset}:${content}":`
  })
  try {
    return toValue(JSON.parse(lossless), source)
  } catch {
    return new BadValue(`is nested more than ${MAX_DEPTH} deep. Flatten it.`)
  }
}

const YAML_FIXES: Partial<Record<YAMLError['code'], string>> = {
  DUPLICATE_KEY: 'A key is repeated: keep one.',
  MULTIPLE_DOCS: 'Put each document in a file of its own.',
  TAB_AS_INDENT: 'Indent with spaces, not tabs.',
  BAD_ALIAS: 'Put quotes around a value that starts with *.',
}

export function parseYaml(text: string, source: string): Setting['value'] | BadValue {
  // The failsafe schema keeps scalars as text, so unquoted hex and long numbers stay whole.
  const options = { schema: 'failsafe', merge: true, logLevel: 'error' } as const
  const document = parseDocument(text, { ...options, customTags: ['null'] })
  const [error] = document.errors
  if (error)
    return new BadValue(
      `is not valid YAML${positionOf(error)}. ${YAML_FIXES[error.code] ?? 'Check the indentation and quotes.'}`,
    )
  try {
    return toValue(document.toJS({ mapAsMap: true, maxAliasCount: 1000 }), source)
  } catch {
    return new BadValue('has a YAML alias that is undefined, circular or too large. Write its value out.')
  }
}
