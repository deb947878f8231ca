import { expect, test } from 'vitest'
import { compareConfigs } from './changes.ts'
import { chain, extra, loaded } from './load.fixture.ts'

const OTHER_KEY = `0x${'ab'.repeat(32)}`
const NOTHING = { added: [], removed: [], reopened: [], changed: [], needsRestart: [] }

async function compare(settings, env = {}) {
  const setup = extra(settings)
  const running = await loaded({ env: { HYP_DB: '/data' } })
  const read = await loaded({ ...setup, env: { HYP_DB: '/data', ...setup.env, ...env } })
  return compareConfigs(running.config, read.config)
}

test.each([
  ['nothing', {}, {}, {}],
  ['the order of chains', {}, { HYP_RELAYCHAINS: 'beta,alpha' }, {}],
  [
    'an RPC',
    { chains: { beta: { rpcUrls: [{ http: 'http://127.0.0.1:1/secret' }] } } },
    {},
    { reopened: ['beta'], changed: ['chains.beta.rpcUrls'] },
  ],
  [
    'a limit and the finality',
    { chains: { alpha: { spendLimit: { perDay: '5' }, blocks: { reorgPeriod: 9 } } } },
    {},
    { reopened: ['alpha'], changed: ['chains.alpha.blocks.reorgPeriod', 'chains.alpha.spendLimit.perDay'] },
  ],
  [
    'the default key',
    {},
    { HYP_DEFAULTSIGNER_KEY: OTHER_KEY },
    { reopened: ['alpha', 'beta'], changed: ['chains.alpha.signers', 'chains.beta.signers'] },
  ],
  [
    'rules, which no driver has',
    { blacklist: [{ bodyRegex: 'x' }], transactionGasLimit: 7, log: { level: 'warn' }, adminToken: 'secret' },
    {},
    { changed: ['adminToken', 'blacklist', 'log.level', 'transactionGasLimit'] },
  ],
  [
    'what every driver indexes',
    { igpIndexingEnabled: false },
    {},
    { reopened: ['alpha', 'beta'], changed: ['igpIndexingEnabled'] },
  ],
  [
    'one chain for another',
    { chains: { gamma: chain(3) } },
    { HYP_RELAYCHAINS: 'alpha,gamma' },
    { added: ['gamma'], removed: ['beta'] },
  ],
])('a change of %s', async (_, settings, env, expected) => {
  const { config, changed, ...rest } = await compare(settings, env)
  expect({ ...rest, changed: changed.toSorted() }).toEqual({ ...NOTHING, ...expected })
})

test.each([
  ['roles', { roles: 'api' }],
  ['redisUrl', { redisUrl: 'redis://:secret@127.0.0.1' }],
  ['redisPrefix', { redisPrefix: 'other' }],
  ['listenAddress', { listenAddress: '127.0.0.1' }],
  ['metricsPort', { metricsPort: 1 }],
  ['log.format', { log: { format: 'json' } }],
  ['relayApiEnabled', { relayApiEnabled: true }],
  ['relayApiPort', { relayApiPort: 1 }],
])('%s is named, and keeps its value while the rest changes', async (key, settings) => {
  const { config, ...change } = await compare({ ...settings, maxMessageRetries: 3 })
  expect(change).toEqual({ ...NOTHING, changed: ['maxMessageRetries'], needsRestart: [key] })
  expect(config.maxMessageRetries).toBe(3)
})
