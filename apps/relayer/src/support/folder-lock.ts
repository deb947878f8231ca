import { mkdirSync, rmSync, statSync, utimesSync } from 'node:fs'
import { setTimeout as delay } from 'node:timers/promises'

const TOUCH_MS = 500
/** A lock that nobody has touched for this long was left by a killed process. */
const STALE_MS = 3_000

function tryLock(path: string): boolean {
  const touchedAt = statSync(path, { throwIfNoEntry: false })?.mtimeMs
  if (touchedAt !== undefined && Math.abs(Date.now() - touchedAt) > STALE_MS)
    rmSync(path, { recursive: true, force: true })
  try {
    mkdirSync(path)
    return true
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'EEXIST') return false
    throw error
  }
}

/** Runs `task` while no other process does, by making a folder at `path`. */
export async function withFolderLock<T>(path: string, task: () => Promise<T>): Promise<T> {
  while (!tryLock(path)) await delay(50)
  const toucher = setInterval(() => {
    if (statSync(path, { throwIfNoEntry: false })) utimesSync(path, new Date(), new Date())
  }, TOUCH_MS)
  try {
    return await task()
  } finally {
    clearInterval(toucher)
    rmSync(path, { recursive: true, force: true })
  }
}
