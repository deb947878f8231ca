import { cpSync } from 'node:fs'
import { join } from 'node:path'
import { Child, REPOSITORY_ROOT, tempFolder } from '@ferry/devnet'
import { expect, test } from 'vitest'

function runOnBareMachine(command, root = REPOSITORY_ROOT) {
  const script = join(root, 'scripts/run.js')
  return new Child(process.execPath, [script, command], { env: { PATH: tempFolder('empty') } }).exited
}

test('without apt or Homebrew, the set-up says what to install', async () => {
  const { code, stderr } = await runOnBareMachine('demo')
  expect(code).toBe(1)
  expect(stderr).toContain('sudo apt-get install redis-server\n')
  expect(stderr).toContain('brew install redis\n')
})

test('a build asks for no system package', async () => {
  // In a copy, so that nothing is built in the checkout. With no npm, it stops at its first step.
  const copy = tempFolder('scripts')
  for (const path of ['scripts', 'package.json'])
    cpSync(join(REPOSITORY_ROOT, path), join(copy, path), { recursive: true })
  const { stderr } = await runOnBareMachine('build', copy)
  expect(stderr).toContain('Could not start npm')
  expect(stderr).not.toContain('redis')
})

test('an unknown command gets the list of commands', async () => {
  const { code, stderr } = await runOnBareMachine('constructor')
  expect(code).toBe(2)
  expect(stderr).toMatch(/Usage: .*build.*demo.*test/)
})
