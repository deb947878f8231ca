import { hexToBytes } from '@ferry/codec'
import { didYouMean, printable } from '../../config/spelling.ts'
import { FORMAT_NAMES, FORMATS, formatNamed } from '../../protocols/formats/catalogue.ts'
import type { Format } from '../../protocols/formats/format.ts'
import { InputError, MAX_BYTES, parseInput, readText } from '../../protocols/formats/input.ts'
import { type Decoded, type Json, read } from '../../protocols/formats/read.ts'
import { write } from '../../protocols/formats/write.ts'
import { Exit } from '../../support/exit.ts'
import { counted } from '../../support/format.ts'
import { command, report } from '../command.ts'
import type { Arguments } from '../terminal/arguments.ts'
import { table } from '../terminal/format.ts'
import { note, printJson, safeJson } from '../terminal/output.ts'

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

const formatLines = (): string[] => table(FORMATS.map(({ name, summary }) => [name, summary]))

const USAGE = `Usage: ferry decode [--as <format>] [--flat] [--json] <hex | base64url | ->
       ferry decode --encode [--as <format>] [--base64url] [--json] <json | ->
       ferry decode --formats [--json]

Shows the fields of a message, a body, metadata or a config, or writes one from its fields.
It takes up to ${MAX_BYTES / 1024} KiB, reads standard input for -, and needs no config.

  --as <format>    The format. Default: the one that fits.
  --flat           Leave the bodies inside it as hex.
  --json           Print JSON.
  --encode         Write bytes, from what --json prints, or from bare fields with --as.
  --base64url      With --encode, print base64url in the place of hex.
  --formats        List the formats.

Formats:
${formatLines()
  .map((line) => `  ${line}`)
  .join('\n')}

Exit codes: 0 done, 1 the input is bad or fits several formats, 2 bad usage.`

const SYNTAX = { name: 'decode', switches: ['encode', 'base64url', 'flat', 'formats'], options: ['as'] }

/** Base64url may start with dashes, so `--` ends the flags. */
function separate(argv: string[]): { flags: string[]; operands: string[] } {
  const end = argv.includes('--') ? argv.indexOf('--') : argv.length
  const isFlag = (word: string, at: number): boolean =>
    at < end && (word.startsWith('--') || word === '-h' || argv[at - 1] === '--as')
  return { flags: argv.filter(isFlag), operands: argv.filter((word, at) => at !== end && !isFlag(word, at)) }
}

function chosenFormat(args: Arguments): Format | undefined {
  const name = args.text('as')
  if (name === undefined) return undefined
  const format = formatNamed(name)
  if (format) return format
  throw args.misuse(`There is no format "${printable(name)}".${didYouMean(name, FORMAT_NAMES)}`)
}

function printEncoded(args: Arguments, text: string, chosen: Format | undefined): void {
  const { format, bytes } = write(text, chosen)
  const base64url = Buffer.from(hexToBytes(bytes)).toString('base64url')
  if (args.has('json')) printJson({ format, hex: bytes, base64url })
  // `print` would cut a long line, and these digits are Ferry's own.
  else process.stdout.write(`${args.has('base64url') ? base64url : bytes}\n`)
}

function printDecoded(args: Arguments, text: string, format: Format | undefined): void {
  const input = parseInput(text)
  // Hex with a typo and no 0x is often good base64url, so the reader is told.
  if (input.encoding === 'base64url') note('The input is read as base64url.')
  const decoded = read(input, { format, flat: args.has('flat') })
  report(args, decoded, () => decodedLines(decoded))
}

async function run(args: Arguments, [operand, extra]: string[]): Promise<number> {
  if (args.settings.length > 0) throw args.misuse('It takes no settings.')
  if (args.has('formats')) {
    report(
      args,
      FORMATS.map(({ name, summary }) => ({ name, summary })),
      formatLines,
    )
    return Exit.ok
  }
  const format = chosenFormat(args)
  const encode = args.has('encode')
  const stray = encode ? 'flat' : 'base64url'
  if (args.has(stray)) throw args.misuse(`--${stray} is only for ${encode ? 'decoding' : '--encode'}.`)
  if (operand === undefined)
    throw args.misuse(`It needs ${encode ? 'JSON' : 'hex or base64url'}, or - for standard input.`)
  if (extra !== undefined) throw args.misuse('It takes one input. Put quotes around one that has spaces.')
  try {
    const text = operand === '-' ? await readText(process.stdin) : operand
    if (encode) printEncoded(args, text, format)
    else printDecoded(args, text, format)
    return Exit.ok
  } catch (error) {
    if (!(error instanceof InputError)) throw error
    const { problems, fits } = error
    if (args.has('json')) printJson({ ok: false, problems, fits })
    for (const problem of problems) note(`problem: ${problem}`)
    return Exit.problem
  }
}

export function main(argv: string[]): Promise<number> {
  const { flags, operands } = separate(argv)
  return command(SYNTAX, USAGE, (args) => run(args, operands))(flags)
}
