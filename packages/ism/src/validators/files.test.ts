import { once } from 'node:events'
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { createServer } from 'node:http'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { expect, onTestFinished, test } from 'vitest'
import { openFiles } from './files.ts'

const TOO_LARGE = 'x'.repeat(50 * 1024 + 1)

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

test('a cloud’s host is read at a private address, and its 403 is told from a 404', async () => {
  const server = createServer(({ url }, response) => response.writeHead(Number(url.slice(1))).end('7'))
  await once(server.listen(0, '127.0.0.1'), 'listening')
  const files = openFiles('cloud')
  onTestFinished(() => files.close().then(() => void server.close()))
  const read = (status) => files.read(`http://127.0.0.1:${server.address().port}/${status}`)
  expect(await Promise.all([200, 403, 404].map(read))).toEqual([
    { outcome: 'found', text: '7' },
    { outcome: 'missing', denied: true },
    { outcome: 'missing' },
  ])
})
