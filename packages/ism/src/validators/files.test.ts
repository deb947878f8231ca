import { mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { expect, onTestFinished, test } from 'vitest'
import { openFiles } from './files.ts'
import { serve } from './storage.fixture.ts'

const TOO_LARGE = 'x'.repeat(50 * 1024 + 1)

test('a bucket’s answers are found, missing or failed', async () => {
  const url = await serve(({ url }, response) =>
    url === '/large' ? response.end(TOO_LARGE) : response.writeHead(Number(url.slice(1))).end('7'),
  )
  const files = openFiles('endpoint')
  onTestFinished(files.close)
  const reads = await Promise.all(
    ['200', '403', '404', '500', 'large'].map((key) => files.read(`${url}/${key}`)),
  )
  expect(reads).toEqual([
    { outcome: 'found', text: '7' },
    { outcome: 'missing' },
    { outcome: 'missing' },
    { outcome: 'failed', detail: 'HTTP 500' },
    { outcome: 'failed', detail: 'the answer is larger than 51200 bytes' },
  ])
})

test('only small, regular files are read from disk', async () => {
  const folder = mkdtempSync(join(tmpdir(), 'ferry-files-'))
  onTestFinished(() => rmSync(folder, { recursive: true }))
  writeFileSync(join(folder, 'index'), '7')
  writeFileSync(join(folder, 'large'), TOO_LARGE)
  const reads = await Promise.all(
    ['index', 'absent', 'large', '.'].map((name) => openFiles('disk').read(join(folder, name))),
  )
  expect(reads).toMatchObject([
    { text: '7' },
    { outcome: 'missing' },
    { outcome: 'failed' },
    { outcome: 'failed' },
  ])
})
