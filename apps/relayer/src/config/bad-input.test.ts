import fc from 'fast-check'
import { describe, expect, test } from 'vitest'
import { evmFields } from '../chains/evm/settings.ts'
import { CHAIN_KINDS } from '../cli/chain-kinds.ts'
import { chain, ENV, extra, KEY, problemsOf, type Setup, writeFolder } from './load.fixture.ts'
import { inspectConfig } from './load.ts'
import type { Fields } from './reading/field.ts'
import { relayerFields } from './schema/relayer.ts'

const env = (name: string, value?: string): Setup => ({ env: { [name]: value } })
const gas = (rules: unknown) => env('HYP_GASPAYMENTENFORCEMENT', JSON.stringify(rules))
const alpha = (settings: object) => extra({ chains: { alpha: settings } })

function oneProblemEach(cases: [RegExp, Setup][]) {
  test.each(cases)('%s (%#)', async (problem, setup) => {
    expect(await problemsOf(setup)).toEqual([expect.stringMatching(problem)])
  })
}

describe('a wrong setting is one line with its key and source', () => {
  oneProblemEach([
    [/^relayChains .*is missing.*HYP_RELAYCHAINS/, env('HYP_RELAYCHAINS')],
    [
      /by RELAY.CHAINS \(HYP_RELAY_CHAINS\)/,
      { env: { HYP_RELAYCHAINS: undefined, HYP_RELAY_CHAINS: 'alpha' } },
    ],
    [/^relayChains \(HYP_RELAYCHAINS\): is empty/, env('HYP_RELAYCHAINS', ' , ')],
    [/betta is not a known chain. Did you mean beta/, env('HYP_RELAYCHAINS', 'alpha,betta')],
    [/^metricsPort \(--metricsPort\).*0 to 65535/, { argv: ['--metricsPort', '70000'] }],
    [/^metricsPort \(--metricsPort\): is empty/, { argv: ['--metricsPort'] }],
    [/^roles\[1\] .*one of indexer/, { argv: ['--roles', 'api,relayer'] }],
    [/^redisPrefix /, env('HYP_REDISPREFIX', '{a}')],
    [/^redisUrl \(HYP_REDISURL\): is empty/, env('HYP_REDISURL', '')],
    [/^log \(HYP_LOG\): must be an object/, env('HYP_LOG', 'debug')],
    [/^argument 1 .*is not a flag/, { argv: ['agent.json'] }],
    [/^defaultSigner.key .*is an address/, env('HYP_DEFAULTSIGNER_KEY', KEY.slice(0, 42))],
    [/^defaultSigner.key .*not a secp256k1/, env('HYP_DEFAULTSIGNER_KEY', `0x${'0'.repeat(64)}`)],
    [/^chains.alpha.signer.region .*is missing/, alpha({ signer: { id: 'alias/a' } })],
    [
      /^defaultSigner .*no key signs on alpha, beta\./,
      extra({ chains: { alpha: { signer: { type: 'node' } }, beta: { signer: { type: 'node' } } } }),
    ],
    [
      /no key signs on alpha, beta.*by .*HYP_DEFAULT_SIGNER_KEY/,
      { env: { HYP_DEFAULTSIGNER_KEY: undefined, HYP_DEFAULT_SIGNER_KEY: KEY } },
    ],
    [/^chains.alpha.mailbox \(extra.json\).*address/, alpha({ mailbox: '0x12' })],
    [/^chains.alpha.mailbox .*is missing.*HYP_CHAINS_ALPHA_MAILBOX/, alpha({ mailbox: null })],
    [/^chains.alpha.rpcUrls .*is missing/, alpha({ rpcUrls: null })],
    [/^chains.alpha.rpcUrls .*is empty/, alpha({ rpcUrls: [] })],
    [/^chains.alpha.customRpcUrls\[1\] .*http:\/\//, alpha({ customRpcUrls: 'http://a,localhost:8545' })],
    [/^chains.alpha.name .*own key/, alpha({ name: 'gamma' })],
    [/^chains.alpha.domainId .*too large/, alpha({ domainId: null, chainId: 2 ** 40 })],
    [/^chains.beta.domainId .*also the domain of alpha/, alpha({ domainId: 2 })],
    [/^chains.alpha.protocol .*is cosmos.*Remove alpha/, alpha({ protocol: 'cosmos', mailbox: 'E588' })],
    [/^chains.alpha.index.from /, env('HYP_CHAINS_ALPHA_INDEX_FROM', '9007199254740993')],
    [/^chains.alpha.blocks.reorgPeriod .*finalized/, alpha({ blocks: { reorgPeriod: -1 } })],
    [/^extra.json .*larger than the limit of 8 MB/, extra(`{}${' '.repeat(7_999_999)}`)],
    // 表 in Shift-JIS. Its second byte is a backslash.
    [
      /^extra.json .*not valid UTF-8 at line 2.*Shift-JIS/,
      extra(Buffer.from('{\n"db": "\x95\x5c"}', 'latin1')),
    ],
    [
      /^metricAppContexts\[0\].name .*has a tab/,
      extra({ metricAppContexts: [{ name: 'a\tb', matchingList: [] }] }),
    ],
    [/^redisPrefix .*has a line break/, env('HYP_REDISPREFIX', 'a\nb')],
    [/^redisPrefix .*has an invisible character/, env('HYP_REDISPREFIX', 'a\u200Bb')],
    [/^absent.json \(CONFIG_FILES\): does not exist/, env('CONFIG_FILES', 'absent.json')],
    [/^extra.json .*not valid JSON at line 3, column 1/, extra('{\n"db": "a",\n}')],
    [/^extra.yaml .*not valid YAML at line 2.*tabs/, extra('log:\n\tlevel: info', 'extra.yaml')],
    [/^extra.yaml .*file of its own/, extra('db: a\n---\nblacklist: [{}]', 'extra.yaml')],
    [/^extra.yaml .*circular/, extra('a: &a\n  b: *a', 'extra.yaml')],
    [/^extra.json .*is empty/, extra('')],
    [/^extra.json .*must hold an object/, extra([])],
    [/^extra.json .*nested/, extra(`{"a":${'['.repeat(99)}${']'.repeat(99)}}`)],
    [/^db .*UTF-8/, extra(Buffer.from('{"db": "caf\xe9"}', 'latin1'))],
    [/^registry \(HYP_REGISTRY\): must be a local folder/, env('HYP_REGISTRY', 'absent')],
  ])
})

describe('a broken or misspelt filter never widens what is relayed', () => {
  oneProblemEach([
    [/^whitelst \(extra.json\).*Did you mean whitelist\?/, extra({ whitelst: [] })],
    [/\(HYP_WHITE_LIST\).*HYP_WHITELIST/, env('HYP_WHITE_LIST', '[]')],
    [/HYP_GASPAYMENTENFORCEMENT/, env('HYP_GAS_PAYMENT_ENFORCEMENT', '[]')],
    [/HYP_BLACKLIST/, env('HYP_RELAYER_BLACKLIST', '[]')],
    [/mean gasPaymentEnforcement\?/, { argv: ['--gasPaymentEnforcment', '[]'] }],
    [/mean blacklist\?/, extra({ blocklist: [] })],
    [/mean whitelist\?/, extra({ senderAllowlist: [] })],
    [/mean whitelist, at the top level/, alpha({ whitelist: [] })],
    [/mean blacklist, at the top level/, extra({ chains: { blacklist: [] } })],
    [/^whitelist .*not valid JSON/, env('HYP_WHITELIST', '[{originDomain: 1}]')],
    [/^whitelist .*must be a list/, env('HYP_WHITELIST', '')],
    [/^whitelist .*must be a list/, { argv: ['--whitelist'] }],
    [/^whitelist .*must be a list/, extra('whitelist:\n', 'extra.yaml')],
    [/^whitelist .*must be a list/, extra({ whitelist: { originDomain: 1 } })],
    [/^whitelist .*rule 0.*Did you mean senderAddress/, extra({ whitelist: [{ senderAdress: '*' }] })],
    [/^whitelist .*originDomain twice/, extra('{"whitelist": [{"originDomain": 1, "originDomain": "*"}]}')],
    [/^blacklist .*more than once/, extra('{"blacklist": [{}], "blacklist": []}')],
    [/^blacklist .*more than once/, { argv: ['--blacklist', '[{}]', '--blackList', '[]'] }],
    [/^addressBlacklist\[1\] /, env('HYP_ADDRESSBLACKLIST', '0xab,0x')],
    [/^addressBlacklist\[0\] /, env('HYP_ADDRESSBLACKLIST', '0xabc')],
    [/^transactionGasLimit /, env('HYP_TRANSACTIONGASLIMIT', '500.000')],
    [/^gasPaymentEnforcement .*is empty/, gas([])],
    [/\[0\].payment .*is missing/, gas([{ type: 'minimum' }])],
    [/\[0\].type .*is missing/, gas([{ payment: 1 }])],
    [/\[0\].type .*one of none/, gas([{ type: 'minimun', payment: 1 }])],
    [/\[0\].matchList .*unknown field/, gas([{ type: 'none', matchList: [] }])],
    [/\[0\].matchingList .*must be a list/, gas([{ type: 'none', matchingList: null }])],
    [/\[0\].gasFraction /, gas([{ type: 'onChainFeeQuoting', gasFraction: '1/0' }])],
    [/\[0\].feeToken /, gas([{ type: 'minimum', payment: 1, feeToken: KEY.slice(0, 42) }])],
    [/\[0\] .*must be an object/, gas([null])],
    [/mean dryRun\?/, { argv: ['--dry-rn'] }],
    [/mean dryRun\?/, { argv: ['--dry'] }],
    [/mean dryRun \(HYP_DRYRUN\)/, env('HYP_DRYRN', 'true')],
    [
      /^chains.alpha.spendLimit.perDay .*smallest unit, as in 0.05e18/,
      alpha({ spendLimit: { perDay: 0.05 } }),
    ],
    [/^chains.alpha.spendLimt .*mean chains.NAME.spendLimit\?/, alpha({ spendLimt: { perDay: 1 } })],
    [/mean .*\(HYP_CHAINS_NAME_SPENDLIMIT_PERDAY\)/, env('HYP_SPENDLIMIT_PERDAY', '1')],
    [/mean .*\(HYP_CHAINS_NAME_SPENDLIMIT_PERDAY\)/, env('HYP_CHAINS_ALPHA_SPEND_LIMIT_PERDAY', '1')],
    [/^chains.alpah .*is not relayed. Did you mean alpha/, { argv: ['--chains.alpah.spendLimit.perDay=1'] }],
    [/^metricAppContexts .*not valid JSON/, env('HYP_METRICAPPCONTEXTS', '[{')],
  ])

  test('every strict key is guarded against near misses', async () => {
    const keys = Object.entries(relayerFields).flatMap(([key, field]) => (field.strict ? [key] : []))
    expect(keys).toContain('whitelist')
    for (const key of keys)
      expect(await problemsOf({ argv: [`--${key.slice(1)}`, '[]'] })).toEqual([
        expect.stringContaining(`mean ${key}?`),
      ])
  })
})

test('all problems come at once', async () => {
  const problems = await problemsOf({
    files: {
      'agent.json': { chains: { alpha: chain(1, { mailbox: 'x', maxBatchSize: 0 }), beta: chain(2) } },
    },
    env: { HYP_DEFAULTSIGNER_KEY: undefined, HYP_RELAYCHAINS: 'alpha,b@d,beta' },
    argv: ['--log.level', 'loud'],
  })
  expect(problems.map((problem) => problem.split(' ')[0])).toEqual([
    'relayChains[1]',
    'log.level',
    'chains.alpha.mailbox',
    'chains.alpha.maxBatchSize',
    'defaultSigner',
  ])
})

function keysOf(fields: Fields, prefix = ''): string[] {
  return Object.entries(fields).flatMap(([key, { type, fields: inner }]) => [
    prefix + key,
    ...(inner ? keysOf(inner, `${prefix}${key}.${type.startsWith('list') ? '0.' : ''}`) : []),
  ])
}
const ALL_KEYS = [...keysOf(relayerFields), ...keysOf(evmFields, 'chains.alpha.')]

describe('no secret is printed', () => {
  const SECRET = /5ec2e7|hunter2/i

  test.each<Setup>([
    extra(`{"defaultSigner": {"key": ${KEY}}}`),
    extra('{"adminToken": hunter2}'),
    extra('adminToken: "hunter2\n  x: [', 'extra.yaml'),
    extra('adminToken: *hunter2', 'extra.yaml'),
    extra('{adminToken:hunter2, metricsPort: x}', 'extra.yaml'),
    extra(KEY, 'extra.yaml'),
    extra({ whitelist: [{ [KEY]: 1 }] }),
    { argv: [KEY] },
    { argv: ['--adminToken', 'a', 'hunter2'] },
    env('CONFIG_FILES', KEY),
    env('CONFIG_FILES', '{"adminToken":"hunter2"}'),
    env('HYP_DEFAULTSIGNER_KEY', KEY.slice(0, -1)),
    env('HYP_REDISURL', 'redis://:hunter2/x@host'),
    env('HYP_CHAINS_ALPHA_CUSTOMRPCURLS', 'htp://host/hunter2'),
  ])('in a problem (%#)', async (setup) => {
    const problems = await problemsOf(setup)
    expect(problems).not.toEqual([])
    expect(problems.join()).not.toMatch(SECRET)
  })

  test('whichever key it is pasted into', async () => {
    const cwd = await writeFolder({})
    // 32 bytes are a valid entry of addressBlacklist, which has to be shown.
    for (const secret of [KEY, 'https://user:hunter2@host/hunter2'])
      for (const key of ALL_KEYS.filter((name) => name !== 'addressBlacklist')) {
        const { problems, notices, values } = await inspectConfig({
          kinds: CHAIN_KINDS,
          argv: [`--${key}`, secret],
          env: ENV,
          cwd,
        })
        expect(JSON.stringify([problems, notices, values]), key).not.toMatch(SECRET)
      }
  })
})

test('any value in any key gives a config or one-line problems', async () => {
  const cwd = await writeFolder({})
  const value = fc.oneof(fc.string({ unit: 'binary' }), fc.json(), fc.bigInt().map(String))
  await fc.assert(
    fc.asyncProperty(fc.constantFrom(...ALL_KEYS), value, async (key, text) => {
      const { config, problems, notices } = await inspectConfig({
        kinds: CHAIN_KINDS,
        argv: [`--${key}=${text}`],
        env: ENV,
        cwd,
      })
      expect(config === undefined).toBe(problems.length > 0)
      expect([...problems, ...notices].join()).not.toMatch(/\p{Cc}/u)
    }),
    { seed: 1, numRuns: 500 },
  )
})
