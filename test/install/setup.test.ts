import { join } from 'node:path'
import { Child, REPOSITORY_ROOT, tempFolder } from '@ferry/devnet'
import { expect, test } from 'vitest'

function runOnBareMachine(command) {
  const script = join(REPOSITORY_ROOT, 'scripts/run.js')
  return new Child(process.execPath, [script, command], { env: { PATH: tempFolder('empty') } }).exited
}

test('without apt or Homebrew, the set-up says what to install', async () => {
  const { code, stderr } = await runOnBareMachine('demo')
  expect(code).toBe(1)
  expect(stderr).toContain('sudo apt-get install redis-server\n')
  expect(stderr).toContain('brew install redis\n')
})

test('an unknown command gets the list of commands', async () => {
  const { code, stderr } = await runOnBareMachine('constructor')
  expect(code).toBe(2)
  expect(stderr).toMatch(/Usage: .*build.*demo.*test/)
})
