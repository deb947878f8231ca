import { UNRELAYED } from '../../core/record.ts'
import { plainText } from '../../support/text.ts'

/** In UTC. An RPC may give any number as a block's time. */
export function moment(at: number | undefined): string {
  const date = new Date(at ?? Number.NaN)
  return Number.isNaN(date.getTime()) ? '' : date.toISOString().replace(/\.\d+Z/, 'Z')
}

/** A 32-byte account as the 20-byte address that it pads, if it does. */
export const account = (word: string): string => word.replace(/^0x0{24}(?=[0-9a-f]{40}$)/, '0x')

export const route = (origin: string | undefined, destination: string): string =>
  `${origin ?? '?'} -> ${destination === `${UNRELAYED}` ? '?' : destination}`

export function table(rows: readonly (readonly string[])[]): string[] {
  const cells = rows.map((row) => row.map((cell) => plainText(cell, 1_000)))
  const widths: number[] = []
  for (const row of cells)
    for (const [at, cell] of row.entries()) widths[at] = Math.max(widths[at] ?? 0, cell.length)
  return cells.map((row) =>
    row
      .map((cell, at) => cell.padEnd(widths[at] ?? 0))
      .join('  ')
      .trimEnd(),
  )
}

const LABEL_WIDTH = 10

/** Lines under one label. With no lines, there is no label. */
export function labelled(label: string, ...lines: (string | false | undefined)[]): string[] {
  return lines
    .filter((line) => typeof line === 'string')
    .map((line, at) => (at === 0 ? label : '').padEnd(LABEL_WIDTH) + line)
}
