import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'

/** The text of every file with this ending below a folder. */
export function readAll(folder, ending) {
  return readdirSync(folder, { recursive: true })
    .filter((name) => name.endsWith(ending))
    .map((name) => readFileSync(join(folder, name), 'utf8'))
    .join('\n')
}

export const readDocs = (root) => readAll(join(root, 'docs'), '.md')

/** Each `code span` of a text. */
export const spansIn = (text) => [...text.matchAll(/`([^`]+)`/g)].map(([, span]) => span)

/** The cells of each row of the Markdown tables whose head starts with these columns. */
export function tableRows(text, ...columns) {
  return (text.match(/(^\|.*\n)+/gm) ?? [])
    .filter((table) => table.startsWith(`| ${columns.join(' | ')} |`))
    .flatMap((table) => table.trim().split('\n').slice(2))
    .map((row) =>
      row
        .split(/(?<!\\)\|/)
        .slice(1, -1)
        .map((cell) => cell.trim()),
    )
}
