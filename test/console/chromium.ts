import { existsSync } from 'node:fs'
import { delimiter, join } from 'node:path'

/** The system's own browser, so that no test downloads one. */
export function findChromium() {
  const candidates = (process.env.PATH ?? '').split(delimiter).map((folder) => join(folder, 'chromium'))
  const path = candidates.find(existsSync)
  if (!path) throw new Error('There is no chromium on PATH. `npm test` installs it.')
  return path
}
