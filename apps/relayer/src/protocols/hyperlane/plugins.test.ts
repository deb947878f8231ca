import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { expect, onTestFinished, test } from 'vitest'
import { loadBuilders } from './plugins.ts'

function projectWith(source) {
  const cwd = mkdtempSync(join(tmpdir(), 'ferry-plugin-'))
  onTestFinished(() => rmSync(cwd, { recursive: true }))
  const folder = join(cwd, 'node_modules/builder')
  mkdirSync(folder, { recursive: true })
  writeFileSync(
    join(folder, 'package.json'),
    JSON.stringify({ type: 'module', exports: { import: './main.js' } }),
  )
  writeFileSync(join(folder, 'main.js'), source)
  return cwd
}

test('a package that exports only an ES module is found from the working directory', async () => {
  // The complaint about its content shows that it was loaded.
  const cwd = projectWith('export default { build() {} }')
  await expect(loadBuilders(['builder'], cwd)).rejects.toThrow(
    /ismPlugins: .*must have a moduleType or an address/,
  )
})

test('a missing package is named', async () => {
  await expect(loadBuilders(['absent'], projectWith(''))).rejects.toThrow(/ismPlugins: cannot use absent/)
})
