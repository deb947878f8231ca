import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { REPOSITORY_ROOT, runFerry } from '@ferry/devnet'
import { expect, test } from 'vitest'

const read = (...path) => readFileSync(join(REPOSITORY_ROOT, ...path), 'utf8')

test('--version prints the package’s version', async () => {
  expect(await runFerry(['--version'])).toEqual({
    code: 0,
    stdout: `${JSON.parse(read('package.json')).version}\n`,
    stderr: '',
  })
})

test('a mistyped command gets a guess', async () => {
  expect(await runFerry(['explian'])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('Did you mean explain?'),
  })
})

test('every command has help with its exit codes, and docs/cli.md has it and its flags', async () => {
  const page = read('docs/cli.md')
  const names = (await runFerry(['--help'])).stdout.match(/(?<=^ {2})\w+/gm)
  expect(names.length).toBeGreaterThan(10)
  for (const name of names) {
    const { code, stdout } = await runFerry([name, '--help'])
    expect([code, stdout]).toEqual([0, expect.stringMatching(/^Usage: ferry .*Exit codes/s)])
    expect(page).toContain(`\`ferry ${name}`)
    // A command with no section of its own is described on another page.
    if (!new RegExp(`^## .*\\b${name}\\b`, 'm').test(page)) continue
    for (const flag of stdout.match(/(?<=^ {2})--[\w-]+/gm)) expect(page).toContain(flag)
  }
})
