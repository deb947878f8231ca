// The bundle's entry. It runs Ferry's script from the bytecode that the build stored, which Node 20 cannot do for a module.
import { createRequire } from 'node:module'
import { fileURLToPath } from 'node:url'
import { Script } from 'node:vm'

// An import of `fs` would load all of its streams and promises too.
const { existsSync, readFileSync } = process.getBuiltinModule('node:fs')
const url = new URL(SCRIPT, import.meta.url)
const filename = fileURLToPath(url)
// V8 ignores bytecode from another version or other flags, and compiles the source. It does not check the platform.
const bytecode = `${filename}.${process.platform}-${process.arch}.bin`
const cachedData = existsSync(bytecode) ? readFileSync(bytecode) : undefined

new Script(readFileSync(filename, 'latin1'), { filename, cachedData }).runInThisContext()(
  createRequire(url),
  url.href,
)
