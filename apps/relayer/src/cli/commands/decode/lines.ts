import type { Decoded, Json } from '../../../protocols/formats/read.ts'
import { counted } from '../../../support/format.ts'
import { safeJson } from '../../terminal/output.ts'

/** One signature fills a line. */
const LINE = /.{1,132}/gsu
const BARE = /^(0x[0-9a-f]*|[\d.]+)$/

const isDecoded = (value: Json): value is Decoded =>
  typeof value === 'object' && value !== null && 'fields' in value

/** A name, and the lines beside it. */
type Row = [string, string[]]

function rowsOf(value: Json, name: string): Row[] {
  if (isDecoded(value)) return [[name, decodedLines(value)]]
  if (value === null) return [[name, ['omitted']]]
  if (Array.isArray(value))
    return value.length === 0
      ? [[name, ['none']]]
      : value.flatMap((item, at) => rowsOf(item, `${name}[${at}]`))
  if (typeof value === 'object')
    return Object.entries(value).flatMap(([key, item]) => rowsOf(item, `${name}.${key}`))
  // Text is quoted and escaped, so that it cannot pass for another row.
  const shown = typeof value === 'string' && BARE.test(value) ? value : safeJson(value)
  return [[name, shown.match(LINE) ?? []]]
}

/** Every value in full: a long one goes on over more lines. */
export function decodedLines({ format, size, fields, derived = {}, warnings = [] }: Decoded): string[] {
  const rows: Row[] = [
    ...Object.entries({ ...fields, ...derived }).flatMap(([name, value]) => rowsOf(value, name)),
    ...warnings.map((warning): Row => ['warning', [warning]]),
  ]
  const width = rows.reduce((widest, [name]) => Math.max(widest, name.length), 0)
  return [
    `${format}, ${counted(size, 'byte')}`,
    ...rows.flatMap(([name, lines]) =>
      lines.map((line, at) => `  ${(at === 0 ? name : '').padEnd(width)}  ${line}`),
    ),
  ]
}
