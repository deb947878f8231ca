import { realpathSync } from 'node:fs'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'

const PACKAGE_ROOT = fileURLToPath(new URL('..', import.meta.url))

export const REPOSITORY_ROOT: string = join(PACKAGE_ROOT, '..', '..')
export const OWN_CONTRACTS: string = join(PACKAGE_ROOT, 'contracts')

/** The folder of a dependency, for files that its `exports` map hides. */
export function dependencyFolder(name: string): string {
  return realpathSync(join(PACKAGE_ROOT, 'node_modules', name))
}
