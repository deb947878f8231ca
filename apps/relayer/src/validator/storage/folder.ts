import { readFile } from 'node:fs/promises'
import { join } from 'node:path'
import { createFile, replaceFile } from '../../support/atomic-file.ts'
import type { Storage } from './storage.ts'

/** A local folder. */
export class FolderStorage implements Storage {
  readonly #path: string

  constructor(path: string) {
    this.#path = path
  }

  read(name: string): Promise<string | undefined> {
    return readFile(join(this.#path, name), 'utf8').catch((error: NodeJS.ErrnoException) => {
      if (error.code !== 'ENOENT') throw error
      return undefined
    })
  }

  write(name: string, text: string): Promise<void> {
    return replaceFile(join(this.#path, name), text)
  }

  create(name: string, text: string): Promise<boolean> {
    return createFile(join(this.#path, name), text)
  }
}
