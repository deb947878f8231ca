import { randomUUID } from 'node:crypto'
import { link, mkdir, open, readFile, rename, rm } from 'node:fs/promises'
import { dirname, join } from 'node:path'
import type { Storage } from './storage.ts'

const hasCode = (error: unknown, code: string): boolean => (error as NodeJS.ErrnoException).code === code

async function sync(path: string, flags: string, text?: string): Promise<void> {
  const file = await open(path, flags)
  try {
    if (text !== undefined) await file.writeFile(text)
    await file.sync()
  } finally {
    await file.close()
  }
}

/** A local folder. A file appears whole or not at all, and is on the disk when its write returns. */
export class FolderStorage implements Storage {
  readonly #path: string

  constructor(path: string) {
    this.#path = path
  }

  read(name: string): Promise<string | undefined> {
    return readFile(join(this.#path, name), 'utf8').catch((error: unknown) => {
      if (!hasCode(error, 'ENOENT')) throw error
      return undefined
    })
  }

  write(name: string, text: string): Promise<void> {
    return this.#place(name, text, rename)
  }

  /** Unlike a rename, a link fails if the name is taken. */
  create(name: string, text: string): Promise<boolean> {
    return this.#place(name, text, link).then(
      () => true,
      (error: NodeJS.ErrnoException) => {
        if (error.syscall === 'link' && error.code === 'EEXIST') return false
        throw error
      },
    )
  }

  async #place(name: string, text: string, move: (from: string, to: string) => Promise<void>): Promise<void> {
    const path = join(this.#path, name)
    const folder = dirname(path)
    const draft = join(folder, `.${randomUUID()}.draft`)
    try {
      await sync(draft, 'wx', text).catch(async (error: unknown) => {
        if (!hasCode(error, 'ENOENT')) throw error
        await mkdir(folder, { recursive: true })
        await sync(draft, 'wx', text)
      })
      await move(draft, path)
    } finally {
      await rm(draft, { force: true })
    }
    await sync(folder, 'r')
  }
}
