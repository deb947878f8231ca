import { existsSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { REPOSITORY_ROOT } from '@ferry/devnet'
import { expect, test } from 'vitest'
import { readDocs, spansIn, tableRows } from './docs.ts'
import { missing, RELEASES } from './releases.ts'

/** Follows imports from main.js, because the folder also keeps the chunks of earlier builds. */
function readBundle(root) {
  const folder = join(root, 'apps/relayer/dist')
  const names = new Set(['main.js'])
  let code = ''
  for (const name of names) {
    const text = readFileSync(join(folder, name), 'utf8')
    code += text
    for (const [, chunk] of text.matchAll(/"\.\/([\w-]+\.js)"/g))
      if (existsSync(join(folder, chunk))) names.add(chunk)
  }
  return code
}

const stringsIn = (code) => [...code.matchAll(/"([a-z][a-z-]*)"/g)].map(([, text]) => text)

// No test can bring about every reason at once, so this one looks for the codes in the bundle.
test.each(RELEASES)('every reason code of $name is still in the bundle', ({ root }) => {
  const documented = tableRows(readDocs(root), 'Reason').flatMap(([cell]) => spansIn(cell))
  const assigned = [...readBundle(root).matchAll(/\breason: "([a-z]+(?:-[a-z]+)+)"/g)].map(([, code]) => code)
  expect(missing([...documented, ...assigned], stringsIn(readBundle(REPOSITORY_ROOT)))).toEqual([])
})
