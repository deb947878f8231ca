import { mkdirSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { runFerry, tempFolder } from '@ferry/devnet'
import { keypair } from '@ferry/devnet/solana'
import { concat, toBytes } from 'viem'
import { describe, expect, test } from 'vitest'
import { parse, stringify } from 'yaml'
import { readDocs, spansIn, tableRows } from './docs.ts'
import { fieldsOf, missing, RELEASES } from './releases.ts'

/** A working folder with what the settings name: a registry that has one warp route, and a Solana key. */
function workingFolder() {
  const folder = tempFolder('settings')
  const routes = join(folder, 'deployments/warp_routes/TEST')
  for (const path of [join(folder, 'chains'), routes]) mkdirSync(path, { recursive: true })
  const tokens = ['one', 'two'].map((chainName) => ({ chainName, addressOrDenom: `0x${'88'.repeat(20)}` }))
  writeFileSync(join(routes, 'route-config.yaml'), stringify({ tokens }))
  const { key, address } = keypair('settings')
  writeFileSync(join(folder, 'keypair.json'), JSON.stringify([...toBytes(concat([key, address]))]))
  return folder
}

describe.each(RELEASES)('the settings of $name', ({ root, entry, settings }) => {
  const files = settings.map((name) => fileURLToPath(new URL(name, import.meta.url)))
  const cwd = workingFolder()
  const docs = readDocs(root)
  const keys = tableRows(docs, 'Key', 'Value', 'Default')

  async function config(args, { env = {}, entry = undefined } = {}) {
    const outcome = await runFerry(
      ['config', ...args, '--json'],
      { CONFIG_FILES: files.join(','), ...env },
      { entry, cwd },
    )
    expect(outcome.code, outcome.stdout + outcome.stderr).toBe(0)
    return { ...outcome, reply: JSON.parse(outcome.stdout) }
  }

  test('its settings files have each key that the release documents', () => {
    const documented = [...keys, ...tableRows(docs, 'Key or variable')]
      .map(([cell]) => spansIn(cell)[0].replace('chains.NAME.', ''))
      .filter((key) => !key.startsWith('HYPERLANE_'))
    const given = files
      .flatMap((file) => fieldsOf(parse(readFileSync(file, 'utf8'), { merge: true })))
      .map((path) => path.replace(/^\.(chains\.\w+\.)?((defaultSigner|signer|signers\[\])\.)?/, ''))
    expect(missing(documented, given)).toEqual([])
  })

  test('each is still read from a file, a variable or a flag, to the same value', async () => {
    const args = ['show', '--chains.two.index.from', '-1000']
    const env = { HYP_CHAINS_TWO_MAXBATCHSIZE: '2' }
    const [released, today] = await Promise.all([config(args, { env, entry }), config(args, { env })])
    expect(today.reply).toMatchObject(released.reply)
    expect(today.stderr).not.toMatch(/unknown/)
  })

  test('config check still has the fields of its reply', async () => {
    const args = ['check', '--roles', 'api']
    const replies = await Promise.all([config(args, { entry }), config(args)])
    expect(missing(...replies.map(({ reply }) => fieldsOf(reply)))).toEqual([])
  })

  test('each choice of log level, log format and RPC consensus is still accepted', async () => {
    const choices = ['log.level', 'log.format', 'defaultRpcConsensusType'].map((key) => {
      const [, type] = keys.find(([cell]) => cell === `\`${key}\``)
      return { key, values: type.replace('one of ', '').split(', ') }
    })
    const rounds = Math.max(...choices.map(({ values }) => values.length))
    const flagsOf = (round) => choices.map(({ key, values }) => `--${key}=${values[round % values.length]}`)
    await Promise.all(Array.from({ length: rounds }, (_, round) => config(['show', ...flagsOf(round)])))
  })
})
