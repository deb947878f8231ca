import { mkdirSync, rmSync, statSync, utimesSync } from 'node:fs'
import { sleep } from '@ferry/io/timing'
import { systemClock } from './clock.ts'

const TOUCH_MS = 500
/** A lock that nobody has touched for this long was left by a killed process. */
const STALE_MS = 3_000

function tryLock(path: string): boolean {
  try {
    mkdirSync(path)
    return true
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'EEXIST') return false
    throw error
  }
}

async function lock(path: string): Promise<void> {
  let seen: { touchedAt: number | undefined; since: number } | undefined
  for (; !tryLock(path); await sleep(50)) {
    const touchedAt = statSync(path, { throwIfNoEntry: false })?.mtimeMs
    if (!seen || seen.touchedAt !== touchedAt) seen = { touchedAt, since: systemClock.uptime() }
    else if (systemClock.uptime() - seen.since > STALE_MS) rmSync(path, { recursive: true, force: true })
  }
}

/** Runs `task` while no other process does, by making a folder at `path`. */
export async function withFolderLock<T>(path: string, task: () => Promise<T>): Promise<T> {
  await lock(path)
  const toucher = setInterval(() => {
    const now = new Date(systemClock.now())
    if (statSync(path, { throwIfNoEntry: false })) utimesSync(path, now, now)
  }, TOUCH_MS)
  try {
    return await task()
  } finally {
    clearInterval(toucher)
    rmSync(path, { recursive: true, force: true })
  }
}
