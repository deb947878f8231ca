import { runInNewContext } from 'node:vm'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { loadConfig } from '../../config/load.ts'
import { CHAIN_KINDS } from '../chain-kinds.ts'
import { isTemporary, settingsOf } from './config.ts'

const ADDRESS = `0x${'11'.repeat(20)}`
const chain = (domainId) => ({
  domainId,
  rpcUrls: [new URL('http://127.0.0.1:1')],
  mailbox: ADDRESS,
  merkleTreeHook: ADDRESS,
  interchainGasPaymaster: ADDRESS,
  validatorAnnounce: ADDRESS,
})
const VALID = { relayChains: ['a', 'b'], chains: { a: chain(1), b: chain(2) }, dryRun: true }

async function load(config, env = {}) {
  const read = settingsOf(config)
  return read.ok ? loadConfig({ settings: read.settings, argv: [], env, cwd: '/', kinds: CHAIN_KINDS }) : read
}

test('the defaults hold for a key that is absent, undefined or null', async () => {
  for (const unset of [{}, { listenAddress: undefined, log: {} }, { listenAddress: null, metricsPort: null }])
    expect((await load({ ...VALID, ...unset })).config).toMatchObject({
      listenAddress: '127.0.0.1',
      metricsPort: 0,
      log: { level: 'error' },
    })
})

test('what is given wins, in any spelling, and a bigint keeps every digit', async () => {
  const given = { METRICS_PORT: 9_999, log: { format: 'json' }, transactionGasLimit: 2n ** 70n + 1n }
  const { config, notices } = await load({ ...VALID, ...given })
  expect(config).toMatchObject({
    metricsPort: 9_999,
    log: { level: 'error', format: 'json' },
    transactionGasLimit: 2n ** 70n + 1n,
  })
  expect(notices).toEqual([])
})

test('no variable is a source of settings', async () => {
  const { config } = await load(VALID, { CONFIG_FILES: 'absent.json', HYP_METRICSPORT: '1' })
  expect(config.metricsPort).toBe(0)
})

test("an object from a test runner's own realm is plain data too", async () => {
  expect((await load(runInNewContext(`(${JSON.stringify(VALID)})`))).ok).toBe(true)
})

test('what is not plain data is refused by its path', async () => {
  const circle = {}
  circle.again = circle
  expect((await load({ ...VALID, ismPlugins: [() => 1], whitelist: new Set() })).problems).toEqual([
    expect.stringMatching(/^ismPlugins\[0\] \(config\): is of type Function\./),
    expect.stringMatching(/^whitelist \(config\): is of type Set\./),
  ])
  expect((await load({ chains: circle })).problems).toEqual([
    expect.stringMatching(/^chains .* holds itself/),
  ])
  for (const wrong of [undefined, 'ferry.yaml', [], Promise.resolve(VALID)])
    expect((await load(wrong)).problems).toEqual([expect.stringContaining('must be an object')])
})

test('any object gives problems, or settings that a thread can be sent', () => {
  const anything = fc.object({ withBigInt: true, withDate: true, withMap: true, withSparseArray: true })
  fc.assert(
    fc.property(anything, (config) => {
      const read = settingsOf(config)
      if (read.ok) expect(structuredClone(read.settings)).toEqual(read.settings)
      else expect(read.problems).not.toEqual([])
    }),
    { seed: 1 },
  )
})

test('its data is temporary unless db or redisUrl names a place', () => {
  const configs = [{}, { db: undefined }, { db: './data' }, { redisUrl: 'redis://127.0.0.1' }]
  expect(configs.map((config) => isTemporary(settingsOf(config).settings))).toEqual([
    true,
    true,
    false,
    false,
  ])
})
