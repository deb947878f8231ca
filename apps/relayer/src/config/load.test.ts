import { join } from 'node:path'
import { describe, expect, test } from 'vitest'
import { stringify } from 'yaml'
import { AGENT, chain, extra, KEY, loaded } from './load.fixture.ts'

const OTHER_KEY = `0x${'22'.repeat(32)}`

test('a file, the chains and a key are enough', async () => {
  const { config, notices, cwd } = await loaded()
  expect(notices).toEqual([])
  expect(config).toEqual({
    chains: [
      {
        name: 'alpha',
        protocol: 'ethereum',
        domainId: 1,
        chainId: '1001',
        mailbox: `0x${'0'.repeat(38)}a1`,
        merkleTreeHook: `0x${'b2'.repeat(20)}`,
        interchainGasPaymaster: `0x${'12'.repeat(20)}`,
        validatorAnnounce: `0x${'1'.repeat(37)}e10`,
        rpcUrls: [{ url: 'http://127.0.0.1:8001/', headers: {} }],
        rpcConsensusType: 'fallback',
        reorgPeriod: 1,
        confirmations: 1,
        blockTimeMs: 1000,
        index: { from: 0 },
        technicalStack: 'other',
        signers: [{ type: 'hexKey', key: KEY }],
        batchContractAddress: '0xca11bde05977b3631167028862be2a173976ca11',
        ignoreReorgReports: false,
        nativeToken: { decimals: 18, symbol: 'ETH' },
        spendLimit: {},
        transactionOverrides: { gasPriceCapMultiplier: 3 },
      },
      expect.objectContaining({ name: 'beta', domainId: 2 }),
    ],
    ids: expect.any(Object),
    knownRoutes: expect.any(Function),
    roles: ['indexer', 'worker', 'submitter', 'api'],
    db: join(cwd, 'hyperlane_db'),
    redisPrefix: 'ferry',
    metricsPort: 9090,
    log: { level: 'info', format: 'pretty' },
    gasPaymentEnforcement: [{ policy: { type: 'none' }, matchingList: [] }],
    webhooks: [],
    whitelist: [],
    blacklist: [],
    addressBlacklist: [],
    metricAppContexts: [],
    skipTransactionGasLimitFor: [],
    allowLocalCheckpointSyncers: false,
    allowPrivateGateways: false,
    igpIndexingEnabled: true,
    maxMessageRetries: 66,
    listenAddress: '0.0.0.0',
    dryRun: false,
    deliveryDelaySeconds: 0,
    ismPlugins: [],
    retention: { seconds: 86_400, maxRecords: 100_000 },
    protocols: {},
    relayApi: {
      enabled: false,
      port: 8900,
      rateLimitMaxRequests: 100,
      rateLimitWindowSecs: 60,
      corsOrigins: ['https://nexus.hyperlane.xyz'],
    },
  })
})

describe('sources', () => {
  test('./config, CONFIG_FILES, variables and flags win in that order', async () => {
    const { config } = await loaded({
      files: {
        'config/a.json': { redisPrefix: 'a', db: '/a', metricsPort: 1, maxMessageRetries: 1 },
        'config/notes.txt': 'not read',
        'extra.json': { db: '/b', metricsPort: 2, maxMessageRetries: 2 },
      },
      env: { CONFIG_FILES: 'agent.json,extra.json,', HYP_METRICSPORT: '3', HYP_MAXMESSAGERETRIES: '3' },
      argv: ['--max-message-retries=4'],
    })
    expect(config).toMatchObject({ redisPrefix: 'a', db: '/b', metricsPort: 3, maxMessageRetries: 4 })
  })

  test('flags take quotes, negative numbers and bare booleans', async () => {
    const argv = ['--allowPrivateGateways', '--chains.ALPHA.index.from', '-50', '--roles="api, Indexer"']
    const { config } = await loaded({ argv })
    expect(config).toMatchObject({ allowPrivateGateways: true, roles: ['api', 'indexer'] })
    expect(config.chains[0].index.from).toBe(-50)
  })

  test.each([
    { env: { HYP_CHAINS_ALPHATEST_MAXBATCHSIZE: '7' } },
    { env: { HYP_CHAINS_ALPHA_TEST_MAXBATCHSIZE: '7' } },
    { argv: ['--chains.Alpha_Test.max-batch-size', '7'] },
  ])('%j reaches the chain alpha-test', async ({ env, argv }) => {
    const files = { 'agent.json': { chains: { alpha: chain(1), 'alpha-test': chain(2) } } }
    const { config } = await loaded({
      files,
      argv,
      env: { ...env, HYP_RELAYCHAINS: 'AlphaTest, alpha,ALPHA' },
    })
    expect(config.chains.map(({ name, maxBatchSize }) => [name, maxBatchSize])).toEqual([
      ['alpha-test', 7],
      ['alpha', undefined],
    ])
  })

  test('variables alone define a chain, with lists by index', async () => {
    const { rpcUrls, domainId, ...plain } = chain(5)
    const env = Object.fromEntries(
      Object.entries({ ...plain, rpcUrls_10_http: 'http://b', rpcUrls_2_http: 'http://a' }).map(
        ([key, value]) => [`HYP_CHAINS_MY_CHAIN_${key.toUpperCase()}`, `${value}`],
      ),
    )
    const { config } = await loaded({ env: { ...env, CONFIG_FILES: undefined, HYP_RELAYCHAINS: 'my-chain' } })
    expect(config.chains).toMatchObject([
      { name: 'my-chain', domainId: 1005, rpcUrls: [{ url: 'http://a/' }, { url: 'http://b/' }] },
    ])
  })

  test('a registry folder lies under the files', async () => {
    const { mailbox, validatorAnnounce, merkleTreeHook, interchainGasPaymaster, ...metadata } = chain(3)
    const { config, notices } = await loaded({
      files: {
        'agent.json': { registry: 'registry', chains: { gamma: { domainId: 9 } } },
        'registry/chains/gamma/metadata.yaml': stringify(metadata),
        'registry/chains/gamma/addresses.yaml': stringify({ mailbox, validatorAnnounce, merkleTreeHook }),
        'registry/chains/broken/metadata.yaml': '{{{',
      },
      env: { HYP_RELAYCHAINS: 'gamma' },
    })
    expect(config.chains).toMatchObject([
      { domainId: 9, chainId: '1003', merkleTreeHook, interchainGasPaymaster: `0x${'0'.repeat(40)}` },
    ])
    expect(notices).toEqual([expect.stringMatching(/gamma.interchainGasPaymaster .*count as unpaid/)])
  })
})

describe('files as people save them', () => {
  const json = JSON.stringify(AGENT, null, 2)
  const yaml = stringify(AGENT).replaceAll('"', '')
  const utf16 = (text: string) => Buffer.from(text, 'utf16le')

  test.each([
    ['a BOM', 'a.json', `\uFEFF${json}`],
    ['CRLF', 'a.json', json.replaceAll('\n', '\r\n')],
    ['UTF-16LE', 'a.json', utf16(`\uFEFF${json}`)],
    ['UTF-16BE', 'a.yaml', utf16(`\uFEFF${yaml}`).swap16()],
    ['UTF-16 with no BOM', 'a.json', utf16(json)],
    ['capitals', 'A.JSON', json.toUpperCase()],
    ['numbers as strings', 'a.json', json.replace(/: (\d+)/g, ': " $1"')],
    ['unquoted hex', 'a.yml', yaml],
    ['no-break spaces', 'a.yaml', yaml.replaceAll(' ', '\u00A0')],
    ['a Latin-1 comment', 'a.yaml', Buffer.from(`# caf\xe9\n${yaml}`, 'latin1')],
    ['no extension', 'settings', yaml],
  ])('%s', async (_, name, content) => {
    const { config } = await loaded({ files: { [name]: content }, env: { CONFIG_FILES: name } })
    expect(config.chains).toEqual((await loaded()).config.chains)
  })

  test('YAML merge keys', async () => {
    const yaml = 'chains:\n  alpha: &shared\n    maxBatchSize: 4\n  beta:\n    <<: *shared\n'
    const { config } = await loaded(extra(yaml, 'extra.yaml'))
    expect(config.chains.map(({ maxBatchSize }) => maxBatchSize)).toEqual([4, 4])
  })

  const rules = '[{"type": "minimum", "payment": 12345678901234567890123}]'
  test.each([
    extra(`{"gasPaymentEnforcement": ${rules}}`),
    extra(`gasPaymentEnforcement: ${rules}`, 'extra.yaml'),
    extra({ gasPaymentEnforcement: rules }),
    { env: { HYP_GASPAYMENTENFORCEMENT: rules } },
  ])('a long integer keeps its digits (%#)', async (setup) => {
    const { config } = await loaded(setup)
    expect(config.gasPaymentEnforcement[0].policy).toEqual({
      type: 'minimum',
      payment: 12345678901234567890123n,
    })
  })
})

test("a Rust operator's keys", async () => {
  const { config, cwd } = await loaded(
    extra({
      log: { level: 'dependencyTrace', format: 'compact' },
      whitelist: '[{"originDomain": "1"}]',
      addressBlacklist: ' 0xDEAD, ,beef,',
      transactionGasLimit: '5e6',
      skipTransactionGasLimitFor: 'Beta, 1',
      gasPaymentEnforcement: [
        { type: 'onChainFeeQuoting', gasFraction: '2 / 3', matchingList: [{ destinationDomain: [2] }] },
        { type: 'onchainfeequoting' },
        {},
      ],
      metricAppContexts: [{ name: 'warp 👨‍🔧', matchingList: '[{"bodyRegex": "^00"}]' }],
      ismPlugins: './a.js, @scope/b',
      relayApiEnabled: 'true',
      defaultRpcConsensusType: 'quorum',
      chains: {
        alpha: {
          blocks: { reorgPeriod: 'Finalized', estimateBlockTime: '0.25' },
          index: { chunk: 99, interval: 2 },
          technicalStack: 'arbitrumnitro',
          rpcUrls: ['http://a', { http: 'http://a/', webSocket: 'ws://a/ws' }],
          signer: { id: 'alias/relayer', region: 'us-east-1' },
          signers: [{ key: OTHER_KEY.slice(2) }, { type: 'hexKey', key: OTHER_KEY }],
          transactionOverrides: { gasPrice: 100_000_000, gasPriceCapMultiplier: '2' },
        },
        beta: { rpcUrls: [{ http: '' }], customRpcUrls: 'http://b , http://c', rpcConsensusType: 'single' },
        solana: { protocol: 'sealevel', mailbox: 5 },
      },
    }),
  )
  expect(config).toMatchObject({
    log: { level: 'trace', format: 'pretty' },
    whitelist: [{ originDomain: [1] }],
    addressBlacklist: ['dead', 'beef'],
    transactionGasLimit: 5_000_000n,
    skipTransactionGasLimitFor: ['beta', 'alpha'],
    gasPaymentEnforcement: [
      { policy: { numerator: 2n, denominator: 3n }, matchingList: [{ destinationDomain: [2] }] },
      { policy: { type: 'onChainFeeQuoting', numerator: 1n, denominator: 2n } },
      { policy: { type: 'none' } },
    ],
    metricAppContexts: [{ name: 'warp 👨‍🔧', matchingList: [{ bodyRegex: '^00' }] }],
    ismPlugins: [join(cwd, 'a.js'), '@scope/b'],
    relayApi: { enabled: true },
    chains: [
      {
        reorgPeriod: 'finalized',
        blockTimeMs: 250,
        index: { chunk: 99, intervalMs: 2000 },
        technicalStack: 'arbitrumnitro',
        rpcUrls: [{ url: 'http://a/' }],
        webSocketUrl: 'ws://a/ws',
        rpcConsensusType: 'quorum',
        signers: [
          { type: 'aws', id: 'alias/relayer', region: 'us-east-1' },
          { type: 'hexKey', key: OTHER_KEY },
        ],
        transactionOverrides: { gasPrice: 100_000_000n, gasPriceCapMultiplier: 2 },
      },
      { rpcUrls: [{ url: 'http://b/' }, { url: 'http://c/' }], rpcConsensusType: 'single' },
    ],
  })
})

test.each([{ needsSigner: false }, { argv: ['--roles', 'indexer,api'] }])(
  '%j needs no key',
  async (setup) => {
    const { config } = await loaded({ ...setup, env: { HYP_DEFAULTSIGNER_KEY: undefined } })
    expect(config.chains[0].signers).toEqual([])
  },
)

test.each([
  [
    extra({
      chains: { alpha: { submitter: 'Lander', pausableIsm: 1 }, beta: { submitter: 'Classic' } },
      ccrRouters: {},
    }),
    /^chains\.\*\.submitter .*not needed\. Ferry has one/,
  ],
  [{ env: { HYP_TXIDINDEXINGENABLED: 'true' } }, /^txIdIndexingEnabled .*One log query/],
  [{ env: { HYPERLANE_RELAYER_MIXING_SALT: '1' } }, /^HYPERLANE_RELAYER_MIXING_SALT .*not needed/],
  [{ env: { HYP_DEFAULT_SIGNER_ID: 'a' } }, /\(HYP_DEFAULTSIGNER_ID\)\?/],
  [{ env: { HYP_REDIS_URL: 'redis://a' } }, /Did you mean redisUrl \(HYP_REDISURL\)\?/],
  [extra({ chains: { alpha: { maxBatchSise: 1 } } }), /Did you mean chains.alpha.maxBatchSize\?/],
  [{ env: { HYP_CHAINS_ALHPA_CUSTOMRPCURLS: 'http://a' } }, /is not relayed. Did you mean alpha\?/],
  [{ argv: ['--frobnicate', '1'] }, /^frobnicate \(--frobnicate\): is unknown and ignored\.$/],
  [{ argv: ['--db', 'a', '--db', 'b'] }, /more than once/],
  [{ env: { HYP_SKIPTRANSACTIONGASLIMITFOR: 'betta' } }, /Did you mean beta\?/],
])('gives one notice (%#)', async (setup, notice) => {
  expect((await loaded(setup)).notices).toEqual([expect.stringMatching(notice)])
})

test('a chain with no key loads, with a notice, beside one that has a key', async () => {
  const { config, notices } = await loaded({
    env: { HYP_DEFAULTSIGNER_KEY: undefined, HYP_CHAINS_BETA_SIGNER_KEY: KEY },
  })
  expect(config.chains.map(({ signers }) => signers.length)).toEqual([0, 1])
  expect(notices).toEqual([expect.stringMatching(/no key signs on alpha, so .*HYP_CHAINS_ALPHA_SIGNER_KEY/)])
})
