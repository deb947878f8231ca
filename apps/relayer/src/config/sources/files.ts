import { createReadStream } from 'node:fs'
import { readdir } from 'node:fs/promises'
import { homedir } from 'node:os'
import { join, resolve } from 'node:path'
import { buffer } from 'node:stream/consumers'
import { BadValue } from '../literals.ts'
import type { Report } from '../reading/report.ts'
import { printable } from '../spelling.ts'
import { decodeText, parseJson, parseYaml } from './parse-text.ts'
import type { Setting } from './setting.ts'

const MAX_FILE_MB = 8
const MAX_FILE_BYTES = MAX_FILE_MB * 1_000_000

const READ_ERRORS: Record<string, string> = {
  ENOENT: 'does not exist. Correct the path.',
  EISDIR: 'is a folder. Name the files in it.',
  EACCES: 'may not be read by this user. Change its permissions.',
}

/** No shell expands a `~` inside a file or a comma list. */
export function resolvePath(cwd: string, path: string): string {
  return path.startsWith('~/') ? join(homedir(), path.slice(2)) : resolve(cwd, path)
}

/** Sorted names, or `undefined` if there is no such folder. */
export async function listFolder(path: string): Promise<string[] | undefined> {
  try {
    return (await readdir(path)).sort()
  } catch (error) {
    if (['ENOENT', 'ENOTDIR', 'ENAMETOOLONG'].includes(errorCode(error))) return undefined
    throw error
  }
}

export function errorCode(error: unknown): string {
  return (error as NodeJS.ErrnoException).code ?? 'unknown error'
}

/** In Shift-JIS, half of a character can be a backslash, so the encoding is the likely cause of a syntax error. */
function otherEncoding(text: string): BadValue | undefined {
  const line = text.split('\n').findIndex((content) => content.includes('\uFFFD')) + 1
  if (line === 0) return undefined
  return new BadValue(
    `is not valid UTF-8 at line ${line}, and may be Shift-JIS or Latin-1. Save it as UTF-8.`,
  )
}

async function parseFile(path: string): Promise<Setting['value'] | BadValue> {
  let bytes: Uint8Array
  try {
    // One byte past the limit is enough to know, also of a pipe, which has no size to ask for.
    bytes = await buffer(createReadStream(path, { end: MAX_FILE_BYTES }))
  } catch (error) {
    const code = errorCode(error)
    return new BadValue(READ_ERRORS[code] ?? `cannot be read (${code}). Check the path.`)
  }
  if (bytes.length > MAX_FILE_BYTES)
    return new BadValue(
      `is larger than the limit of ${MAX_FILE_MB} MB. Check that it is the right file, or split it.`,
    )
  const text = decodeText(bytes)
  if (text.includes('\0')) return new BadValue('is not UTF-8 or UTF-16 text. Save it as UTF-8.')
  if (text.trim() === '') return new BadValue('is empty. Restore its settings, or stop naming it.')
  const isJson = /\.json$/i.test(path) || (!/\.ya?ml$/i.test(path) && text.trimStart().startsWith('{'))
  const value = (isJson ? parseJson : parseYaml)(text, printable(path))
  return value instanceof BadValue ? (otherEncoding(text) ?? value) : value
}

/** `namedBy` says what made Ferry read this file. */
export async function readSettingsFile(path: string, namedBy: string, report: Report): Promise<Setting[]> {
  const source = printable(path)
  const value = await parseFile(path)
  if (value instanceof Map) return [{ key: '', source, value }]
  const reason =
    value instanceof BadValue ? value.reason : 'must hold an object of settings at its top level.'
  report.unreadable(`${source} (${namedBy}): ${reason}`)
  return []
}

async function defaultFiles(cwd: string, report: Report): Promise<string[]> {
  const folder = join(cwd, 'config')
  const names = await listFolder(folder).catch((error) =>
    report.unreadable(`${printable(folder)} (./config): cannot be listed (${errorCode(error)}). Allow it.`),
  )
  return (names ?? []).filter((name) => /^[^.].*\.json$/.test(name)).map((name) => join(folder, name))
}

/** `./config/*.json`, then the files of `CONFIG_FILES`. */
export async function readConfigFiles(cwd: string, configFiles: string, report: Report): Promise<Setting[]> {
  const layers: Setting[] = []
  for (const path of await defaultFiles(cwd, report))
    layers.push(...(await readSettingsFile(path, './config', report)))
  if (/^\s*[{[]|\n./.test(configFiles)) {
    report.unreadable('CONFIG_FILES (environment): must be paths with commas between, not the config itself.')
    return layers
  }
  for (const path of configFiles.split(',').map((item) => item.trim()))
    if (path !== '') layers.push(...(await readSettingsFile(resolvePath(cwd, path), 'CONFIG_FILES', report)))
  return layers
}
