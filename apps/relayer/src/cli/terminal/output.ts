import { plainText } from '../../support/text.ts'

const MAX_LINE = 2_000
/** JSON escapes only the first 32 of the characters that a terminal acts on. */
const UNESCAPED = /(?!\n)[\p{Cc}\p{Cf}\p{Zl}\p{Zp}]/gu

const escapeUnits = (char: string): string =>
  char.replace(/[\s\S]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`)

export const safeJson = (value: unknown, indent?: number): string =>
  JSON.stringify(value, null, indent).replace(UNESCAPED, escapeUnits)

export const safeLines = (lines: readonly string[]): string =>
  lines.map((line) => `${plainText(line, MAX_LINE)}\n`).join('')

// Commands print through these alone, so outside text can neither start a line nor steer the terminal.

export function print(lines: readonly string[]): void {
  process.stdout.write(safeLines(lines))
}

export function printJson(value: unknown, indent = 2): void {
  process.stdout.write(`${safeJson(value, indent)}\n`)
}

/** For what is not the command's result. */
export function note(line: string): void {
  process.stderr.write(safeLines([line]))
}
