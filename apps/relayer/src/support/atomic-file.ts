// A file appears whole or not at all, and is on the disk when its write returns.
import { randomUUID } from 'node:crypto'
import { link, mkdir, open, rename, rm } from 'node:fs/promises'
import { dirname, join } from 'node:path'

type Content = string | Uint8Array

async function sync(path: string, flags: string, content?: Content, mode?: number): Promise<void> {
  const file = await open(path, flags, mode)
  try {
    if (content !== undefined) await file.writeFile(content)
    await file.sync()
  } finally {
    await file.close()
  }
}

async function place(
  path: string,
  content: Content,
  mode: number | undefined,
  move: typeof rename,
): Promise<void> {
  const folder = dirname(path)
  const draft = join(folder, `.${randomUUID()}.draft`)
  try {
    await sync(draft, 'wx', content, mode).catch(async (error: NodeJS.ErrnoException) => {
      if (error.code !== 'ENOENT') throw error
      await mkdir(folder, { recursive: true })
      await sync(draft, 'wx', content, mode)
    })
    await move(draft, path)
  } finally {
    await rm(draft, { force: true })
  }
  await sync(folder, 'r')
}

export const replaceFile = (path: string, content: Content, mode?: number): Promise<void> =>
  place(path, content, mode, rename)

/** False when the name is taken: unlike a rename, a link fails then. */
export const createFile = (path: string, content: Content, mode?: number): Promise<boolean> =>
  place(path, content, mode, link).then(
    () => true,
    (error: NodeJS.ErrnoException) => {
      if (error.syscall === 'link' && error.code === 'EEXIST') return false
      throw error
    },
  )
