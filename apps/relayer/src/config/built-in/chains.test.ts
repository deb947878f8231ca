import { describe, expect, test } from 'vitest'
import { CHAIN_KINDS } from '../../cli/chain-kinds.ts'
import { chain, extra, KEY, loaded, problemsOf, writeFolder } from '../load.fixture.ts'
import { inspectConfig } from '../load.ts'
import { snapshot } from './snapshot.ts'

const BY_NAME = { CONFIG_FILES: undefined, HYP_RELAYCHAINS: 'base,arbitrum' }
const PAID = { ...BY_NAME, HYP_GASPAYMENTENFORCEMENT: '[{"type":"onChainFeeQuoting"}]' }

test('a chain is known by name, and starts a day back', async () => {
  const { config, notices } = await loaded({ env: PAID })
  expect(config.chains).toMatchObject([
    {
      name: 'base',
      domainId: 8453,
      mailbox: '0xea87ae93fa0019a82a727bfd3ebd1cfca8f64f1d',
      blockTimeMs: 2000,
    },
    { name: 'arbitrum', domainId: 42161, technicalStack: 'arbitrumnitro' },
  ])
  for (const { index, blockTimeMs } of config.chains) {
    expect((index.from * blockTimeMs) / 3_600_000).toBeCloseTo(-24)
    expect(index.fromAgeMs).toBe(86_400_000)
  }
  expect(notices).toEqual([
    expect.stringMatching(/public RPCs.*HYP_CHAINS_ARBITRUM_CUSTOMRPCURLS/),
    expect.stringMatching(/public RPCs.*HYP_CHAINS_BASE_CUSTOMRPCURLS/),
    expect.stringContaining('Nothing limits'),
  ])
})

test("a chain keeps its own Multicall3, and the official config's gas price", async () => {
  const { config } = await loaded({ env: { ...PAID, HYP_RELAYCHAINS: 'bsc,somnia,eni,forma,krown' } })
  const [bsc, ...others] = config.chains
  expect(bsc.transactionOverrides.gasPrice).toBe(100_000_000n)
  expect(others[0].batchContractAddress).toBe('0x5e44f178e8cf9b2f5409b6f18ce936ab817c5a11')
  for (const chain of others) expect(chain.batchContractAddress).not.toBe(bsc.batchContractAddress)
})

test("the operator's keys go on top", async () => {
  const env = {
    ...PAID,
    HYP_CHAINS_BASE_CUSTOMRPCURLS: 'http://127.0.0.1:1',
    HYP_CHAINS_BASE_INDEX_FROM: '7',
    HYP_CHAINS_ARBITRUM_RPCURLS_0_HTTP: 'http://127.0.0.1:2',
  }
  const { config, notices } = await loaded({ env })
  expect(config.chains).toMatchObject([
    { domainId: 8453, rpcUrls: [{ url: 'http://127.0.0.1:1/' }], index: { from: 7 } },
    { domainId: 42161, rpcUrls: [{ url: 'http://127.0.0.1:2/' }] },
  ])
  expect(config.chains[0].index.fromAgeMs).toBeUndefined()
  expect(notices).toEqual([expect.stringContaining('Nothing limits')])
})

test('a chain whose mailbox is given takes nothing, and is not refused', async () => {
  const { files, env } = extra({ chains: { arbitrum: chain(1) } })
  const own = await loaded({ files, env: { ...env, HYP_RELAYCHAINS: 'arbitrum,beta' } })
  const [alpha] = (await loaded()).config.chains
  expect(own.config.chains[0]).toEqual({ ...alpha, name: 'arbitrum' })
  expect(own.notices).toEqual([])
})

test("config show has the registry's version, when a chain comes from it", async () => {
  const cwd = await writeFolder({})
  const shown = async (env) =>
    (await inspectConfig({ kinds: CHAIN_KINDS, argv: [], env, cwd, needsSigner: false })).values
  expect(await shown(BY_NAME)).toEqual(
    expect.arrayContaining([
      expect.objectContaining({ path: ['builtInRegistry'], value: snapshot.version }),
      { path: ['chains', 'base', 'domainId'], value: 8453, source: `built-in registry ${snapshot.version}` },
    ]),
  )
  expect(JSON.stringify(await shown({ CONFIG_FILES: 'agent.json', HYP_RELAYCHAINS: 'alpha' }))).not.toMatch(
    /built-?in/i,
  )
})

test('every chain loads, or is refused for its protocol alone', async () => {
  const cwd = await writeFolder({})
  const counts = {}
  for (const [name, { settings }] of Object.entries(snapshot.chains)) {
    const signer = `HYP_CHAINS_${name.toUpperCase()}_SIGNER`
    const keys =
      settings.protocol === 'starknet'
        ? { [`${signer}_KEY`]: '0x1', [`${signer}_ADDRESS`]: '0x2' }
        : { HYP_DEFAULTSIGNER_KEY: KEY }
    const env = { ...PAID, HYP_RELAYCHAINS: name, ...keys }
    const { problems, notices } = await inspectConfig({ kinds: CHAIN_KINDS, argv: [], env, cwd })
    const isRelayed = ['ethereum', 'sealevel', 'starknet'].includes(settings.protocol)
    expect(problems).toEqual(isRelayed ? [] : [expect.stringContaining(`is ${settings.protocol}`)])
    expect(
      notices.filter(
        (notice) =>
          !/public RPCs|Nothing limits|is marked as|reported discontinued|is not in the registry/.test(
            notice,
          ),
      ),
    ).toEqual([])
    counts[settings.protocol] = (counts[settings.protocol] ?? 0) + 1
  }
  expect(counts.ethereum).toBeGreaterThanOrEqual(250)
  expect(counts.sealevel).toBeGreaterThanOrEqual(10)
  expect(counts.starknet).toBeGreaterThanOrEqual(2)
})

test('a misspelt chain gets a guess', async () => {
  const env = { ...PAID, HYP_RELAYCHAINS: 'base,arbitrun' }
  expect(await problemsOf({ env })).toEqual([expect.stringContaining('mean arbitrum?')])
})

describe('a built-in mainnet', () => {
  test.each([
    ['nothing', {}, 'base, arbitrum'],
    ['an empty whitelist', { HYP_WHITELIST: '[]' }, 'base, arbitrum'],
    ['a blacklist', { HYP_BLACKLIST: '[{"originDomain":1}]' }, 'base, arbitrum'],
    ['a standby delay', { HYP_DELIVERYDELAYSECONDS: '60' }, 'base, arbitrum'],
    ['dry run switched off', { HYP_DRYRUN: 'false' }, 'base, arbitrum'],
    ['a limit on only the other chain', { HYP_CHAINS_BASE_SPENDLIMIT_PERDAY: '1e16' }, 'arbitrum'],
    ['a testnet beside it', { HYP_RELAYCHAINS: 'sepolia,Solana-Mainnet' }, 'solanamainnet'],
  ])('is refused with %s', async (_, env, names) => {
    expect(await problemsOf({ env: { ...BY_NAME, ...env } })).toEqual([
      expect.stringContaining(`would pay for everyone's messages to ${names}, with`),
    ])
  })

  test.each([
    { HYP_WARPROUTES: 'ETH/viction' },
    { HYP_WHITELIST: '[{"originDomain":8453}]' },
    { HYP_GASPAYMENTENFORCEMENT: '[{"type":"none"}]' },
    { HYP_RELAYCHAINS: 'sepolia,basesepolia' },
    { HYP_GASPAYMENTENFORCEMENT: '[{"type":"breakEven"}]' },
    { HYP_DRYRUN: 'true', HYP_DEFAULTSIGNER_KEY: undefined },
    {
      HYP_RELAYCHAINS: 'base,solanamainnet',
      HYP_CHAINS_BASE_SPENDLIMIT_PERDAY: '0',
      HYP_CHAINS_SOLANAMAINNET_SPENDLIMIT_PERMESSAGE: '1e7',
    },
    { HYP_ROLES: 'api' },
  ])('starts with %o', async (env) => {
    expect(await problemsOf({ env: { ...BY_NAME, ...env } })).toEqual([])
  })

  const ROUTE = { HYP_WARPROUTES: 'ETH/viction' }
  const TESTNETS = { HYP_RELAYCHAINS: 'sepolia,basesepolia' }
  test.each([
    ['base, arbitrum', ROUTE],
    ['arbitrum', { ...ROUTE, HYP_CHAINS_BASE_SPENDLIMIT_PERDAY: '1e16' }],
    ['basesepolia', { ...TESTNETS, HYP_CHAINS_SEPOLIA_SPENDLIMIT_PERDAY: '1e16' }],
    [undefined, TESTNETS],
    [undefined, { ...ROUTE, HYP_DRYRUN: 'true' }],
    [undefined, { ...ROUTE, HYP_ROLES: 'api' }],
    [undefined, { HYP_CHAINS_BASE_SPENDLIMIT_PERDAY: '1', HYP_CHAINS_ARBITRUM_SPENDLIMIT_PERDAY: '1' }],
  ])('names %s as having no limit, with %o', async (names, env) => {
    const { notices } = await loaded({ env: { ...BY_NAME, ...env } })
    expect(notices.flatMap((notice) => /(?<=Ferry spends on )[^.]+/.exec(notice) ?? [])).toEqual(
      names ? [names] : [],
    )
  })

  test('is open to the commands that only read', async () => {
    const { notices } = await loaded({ env: BY_NAME, needsSigner: false })
    expect(notices).toContainEqual(expect.stringContaining("everyone's messages"))
  })
})
