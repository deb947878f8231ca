import { mkdtempSync, rmSync, writeFileSync } from 'node:fs'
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
