import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { encodeKadenaTokenMessage, encodeMessage, textToHex, ZERO_BYTES32 } from '@ferry/codec'
import { Child, REPOSITORY_ROOT, tempFolder } from '@ferry/devnet'
import { expect, test } from 'vitest'

const ENTRY = join(REPOSITORY_ROOT, 'apps/relayer/bin/ferry.js')
const UNPRINTABLE = /(?!\n)[\p{Cc}\p{Cf}\p{Zl}\p{Zp}]/u
const cwd = tempFolder('decode')

/** Runs a line of shell in an empty folder, with a config that could not be loaded. */
const shell = (line, env = {}) =>
  new Child('bash', ['-o', 'pipefail', '-c', `ferry() { "$NODE" "$ENTRY" "$@"; }; ${line}`], {
    cwd,
    env: { NODE: process.execPath, ENTRY, CONFIG_FILES: 'missing.json', ...env },
  }).exited

const page = readFileSync(join(REPOSITORY_ROOT, 'docs/decode.md'), 'utf8')
const examples = [...page.matchAll(/^\$ (.*)\n((?:(?!\$ |```).*\n)*)/gm)].map(([, line, output]) => ({
  line,
  output,
}))

test('the page has examples', () => {
  expect(examples.length).toBeGreaterThan(5)
})

test.each(examples)('example %# of the page prints what the page shows', async ({ line, output }) => {
  const { code, stdout, stderr } = await shell(line)
  expect(stderr + stdout).toBe(output)
  expect(code).toBe(output.startsWith('problem:') ? 1 : 0)
})

test('a long message passes through --json and --encode whole', async () => {
  const fields = {
    version: 3,
    nonce: 1,
    origin: 1,
    sender: ZERO_BYTES32,
    destination: 2,
    recipient: ZERO_BYTES32,
  }
  const BYTES = encodeMessage({ ...fields, body: textToHex('long '.repeat(10_000)) })
  const { stdout } = await shell(
    'echo "$BYTES" | ferry decode --json - | ferry decode --encode --base64url -',
    { BYTES },
  )
  expect(stdout).toBe(`${Buffer.from(BYTES.slice(2), 'hex').toString('base64url')}\n`)
})

test('text in the input cannot steer the terminal or start a line', async () => {
  const recipient = '\x1b[2J\n  amount  999\u009b\u202e'
  const BYTES = encodeKadenaTokenMessage({ amount: 1n, chainId: 4n, recipient })
  const lines = await shell('ferry decode --as kadena-transfer "$BYTES"', { BYTES })
  const json = await shell('ferry decode --as=kadena-transfer "$BYTES" --json', { BYTES })
  expect(lines.stdout + json.stdout).not.toMatch(UNPRINTABLE)
  expect(lines.stdout.match(/^ +amount/gm)).toHaveLength(1)
  expect(JSON.parse(json.stdout).fields.recipient).toBe(recipient)
})

test('a script learns which formats fit', async () => {
  const { code, stdout } = await shell(`ferry decode --json 0x0001${'00'.repeat(32)}`)
  expect(code).toBe(1)
  expect(JSON.parse(stdout)).toMatchObject({ ok: false, fits: ['hook-metadata', 'lz-options'] })
})

test.each([
  ['--help', 0, 'ormp-message'],
  [`--as portal-adapter-data -- --${'A'.repeat(41)}`, 0, 'nonce'],
  ['', 2, 'It needs hex or base64url'],
  ['00 11', 2, 'It takes one input'],
  ['--as lz-pakcet 00', 2, 'Did you mean lz-packet?'],
  ['--base64url 00', 2, 'only for --encode'],
  ['- < /dev/null', 1, 'The input is empty'],
  ['--encode 0x00', 1, 'not JSON'],
])('ferry decode %s exits with %i', async (args, exitCode, words) => {
  const { code, stdout, stderr } = await shell(`ferry decode ${args}`)
  expect(code === 0 ? stdout : stderr).toContain(words)
  expect(code).toBe(exitCode)
})
