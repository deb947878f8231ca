// build.js makes this a file of its own, since the bundle's main script cannot import a module from outside.
import { isAbsolute, join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { resolve } from 'import-meta-resolve'

/** A relative path or a package's name is resolved as it would be from a file in `cwd`. */
export function importPlugin(name: string, cwd: string): Promise<object> {
  return import(
    isAbsolute(name) ? pathToFileURL(name).href : resolve(name, pathToFileURL(join(cwd, 'index.js')).href)
  )
}
