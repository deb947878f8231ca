import { constants, open } from 'node:fs/promises'
import { createGuardedFetch } from '../http/guarded-fetch.ts'
import { errorText } from '../text.ts'
import type { Layout } from './locations.ts'

const TIMEOUT_MS = 10_000
const MAX_BYTES = 50 * 1024

export type FileRead =
  | { outcome: 'found'; text: string }
  | { outcome: 'missing'; denied?: true }
  | { outcome: 'failed'; detail: string }

export interface Files {
  read(target: string): Promise<FileRead>
  close(): Promise<void>
}

export type OpenFiles = (via: Layout['via']) => Files

/** Each location gets connections of its own, so one that hangs cannot use up those of a shared host. */
export function openFiles(via: Layout['via']): Files {
  if (via === 'disk') return { read: readFromDisk, close: async () => {} }
  // An announcement names a bucket, never a host. The host is the operator's or the cloud's own, and may well
  // have a private or NAT64 address, so the guard against strangers' hosts does not apply.
  const fetch = createGuardedFetch({ allowPrivate: true })
  return {
    close: fetch.close,
    async read(url): Promise<FileRead> {
      const result = await fetch({ url, timeoutMs: TIMEOUT_MS, maxBytes: MAX_BYTES })
      if (result.outcome !== 'response') return { outcome: 'failed', detail: result.detail }
      if (result.status === 200) return { outcome: 'found', text: result.body }
      if (result.status === 404) return { outcome: 'missing' }
      // A bucket that may be read but not listed answers 403 for a key that it lacks.
      if (result.status === 403) return { outcome: 'missing', denied: true }
      return { outcome: 'failed', detail: `HTTP ${result.status}` }
    },
  }
}

async function readFromDisk(path: string): Promise<FileRead> {
  try {
    // Without O_NONBLOCK, opening a named pipe would take one of Node's few file threads for good.
    const file = await open(path, constants.O_RDONLY | constants.O_NONBLOCK)
    try {
      const stats = await file.stat()
      if (!stats.isFile() || stats.size > MAX_BYTES)
        return { outcome: 'failed', detail: `not a regular file of at most ${MAX_BYTES} bytes` }
      const { buffer, bytesRead } = await file.read(Buffer.alloc(stats.size), 0, stats.size, 0)
      return { outcome: 'found', text: buffer.toString('utf8', 0, bytesRead) }
    } finally {
      await file.close()
    }
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ENOENT') return { outcome: 'missing' }
    return { outcome: 'failed', detail: errorText(error) }
  }
}
