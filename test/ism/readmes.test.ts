import { readFileSync } from 'node:fs'
import * as codec from '@ferry/codec'
import * as ism from '@ferry/ism'
import * as merkle from '@ferry/merkle'
import { expect, test } from 'vitest'

const LIBRARIES = { '@ferry/codec': codec, '@ferry/ism': ism, '@ferry/merkle': merkle }
const AsyncFunction = (async () => {}).constructor

test.each(['codec', 'merkle', 'ism'])('the example in the %s README prints what it shows', async (name) => {
  const page = readFileSync(new URL(`../../packages/${name}/README.md`, import.meta.url), 'utf8')
  const [, code, shown] = /```js\n(.+?)```\s+```text\n(.+?)\n```/s.exec(page)
  // Imports become look-ups, so that the example runs against the sources and needs no build.
  const body = code.replace(/^import (\{.+\}) from ('.+')$/gm, 'const $1 = libraries[$2]')
  const printed = []
  await AsyncFunction('libraries', 'console', body)(LIBRARIES, { log: (line) => printed.push(line) })
  expect(printed).toEqual(shown.split('\n'))
})
