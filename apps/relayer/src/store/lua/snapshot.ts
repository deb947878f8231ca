// The bundle holds this module's result in its place, so the scripts always match the code that calls them.
import { readdirSync, readFileSync } from 'node:fs'

const FOLDER = new URL('.', import.meta.url)

/** The text of each Lua file, by its path without the extension. */
export const snapshot: Record<string, string> = Object.fromEntries(
  readdirSync(FOLDER, { recursive: true, encoding: 'utf8' })
    .filter((path) => path.endsWith('.lua'))
    .sort()
    .map((path) => [path.slice(0, -'.lua'.length), readFileSync(new URL(path, FOLDER), 'utf8')]),
)
