import { readFileSync } from 'node:fs'
import { expect, test } from 'vitest'
import { extra, KEY, loaded, problemsOf } from './load.fixture.ts'

const alpha = (settings) => extra({ chains: { alpha: settings } })
const variable = (name, value) => ({ env: { [name]: value } })
const onAlpha = (fields) => ({ chains: [fields, {}] })
const gasRule = (rule) => variable('HYP_GASPAYMENTENFORCEMENT', JSON.stringify([rule]))

test.each([
  [
    'rpcUrls keyed by position',
    alpha({ rpcUrls: { 0: { http: 'http://a/' }, 1: { http: 'http://b/' } } }),
    onAlpha({ rpcUrls: [{ url: 'http://a/' }, { url: 'http://b/' }] }),
  ],
  [
    'one URL by its position in a variable',
    variable('HYP_CHAINS_ALPHA_RPCURLS_0_HTTP', 'http://a/'),
    onAlpha({ rpcUrls: [{ url: 'http://a/' }] }),
  ],
  [
    'a quoted flag',
    { argv: ['--chains.alpha.customRpcUrls="http://a/"'] },
    onAlpha({ rpcUrls: [{ url: 'http://a/' }] }),
  ],
  [
    'an address of 32 bytes',
    alpha({ mailbox: `0x${'0'.repeat(24)}${'ab'.repeat(20)}` }),
    onAlpha({ mailbox: `0x${'ab'.repeat(20)}` }),
  ],
  [
    'numbers as text',
    alpha({ domainId: '9', blocks: { reorgPeriod: '4', estimateBlockTime: 2, confirmations: '3' } }),
    onAlpha({ domainId: 9, reorgPeriod: 4, confirmations: 3 }),
  ],
  [
    'a stack that needs no handling',
    alpha({ technicalStack: 'opstack' }),
    onAlpha({ technicalStack: 'other' }),
  ],
  ['a key with no type', alpha({ signer: { key: KEY } }), onAlpha({ signers: [{ type: 'hexKey' }] })],
  ['no retries', variable('HYP_MAXMESSAGERETRIES', '0'), { maxMessageRetries: 0 }],
  ['an empty addressBlacklist', variable('HYP_ADDRESSBLACKLIST', ''), { addressBlacklist: [] }],
  [
    'an empty list of exempt chains',
    variable('HYP_SKIPTRANSACTIONGASLIMITFOR', ''),
    { skipTransactionGasLimitFor: [] },
  ],
  ['an empty whitelist', variable('HYP_WHITELIST', '[]'), { whitelist: [] }],
  [
    'a domain as text',
    variable('HYP_WHITELIST', '[{"originDomain": ["1", 2]}]'),
    { whitelist: [{ originDomain: [1, 2] }] },
  ],
  ['a gas rule with no type', gasRule({}), { gasPaymentEnforcement: [{ policy: { type: 'none' } }] }],
  [
    'a feeToken of zero',
    gasRule({ type: 'minimum', payment: '0', feeToken: `0x${'0'.repeat(40)}` }),
    { gasPaymentEnforcement: [{ policy: { payment: 0n } }] },
  ],
  [
    'a gasFraction with spaces',
    gasRule({ type: 'onChainFeeQuoting', gasFraction: '1 / 4' }),
    { gasPaymentEnforcement: [{ policy: { denominator: 4n } }] },
  ],
  ['logs that are off', variable('HYP_LOG_LEVEL', 'off'), { log: { level: 'silent' } }],
  [
    'keys that Ferry does not need',
    extra({
      txIdIndexingEnabled: 'false',
      allowContractCallCaching: true,
      ismCacheConfigs: '[]',
      chains: { alpha: { submitter: 'Classic', maxSubmitQueueLength: 5 } },
    }),
    onAlpha({ name: 'alpha' }),
  ],
])('a Rust config with %s loads', async (_, setup, expected) => {
  expect((await loaded(setup)).config).toMatchObject(expected)
})

test.each([
  ['blocks.estimateBlockTime', { blocks: { estimateBlockTime: 0 } }, '`estimateBlockTime`'],
  ['index.chunk', { index: { chunk: 0 } }, '`index.chunk`'],
  ['maxBatchSize', { maxBatchSize: 0 }, '`maxBatchSize`'],
  ['signer.key', { signer: {} }, '`signer` with no `type`'],
])('a Rust config is refused by name for its %s, as the docs say', async (key, settings, words) => {
  expect(await problemsOf(alpha(settings))).toEqual([expect.stringMatching(`^chains.alpha.${key} `)])
  const page = readFileSync(new URL('../../../../docs/migrating.md', import.meta.url), 'utf8')
  expect(/## Config that Ferry refuses.*?##/s.exec(page)[0]).toContain(words)
})
