import { existsSync, readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { zeroAddress } from 'viem'
import { expect, test } from 'vitest'
import { CHAIN_KINDS } from '../../apps/relayer/src/cli/chain-kinds.ts'
import { loadConfig } from '../../apps/relayer/src/config/load.ts'

// The package's `dist` has the layout of a registry clone. Ferry reads its YAML; the JSON twins are the reference.
const registry = fileURLToPath(new URL('../node_modules/@hyperlane-xyz/registry/dist', import.meta.url))

function readJson(name: string, file: string) {
  const path = join(registry, 'chains', name, file)
  return existsSync(path) ? JSON.parse(readFileSync(path, 'utf8')) : {}
}

const deployed = readdirSync(join(registry, 'chains'))
  .map((name) => ({ ...readJson(name, 'metadata.json'), ...readJson(name, 'addresses.json') }))
  .filter((chain) => chain.mailbox)

function load(relayChains: string, env = {}) {
  const argv = ['--registry', registry, '--relayChains', relayChains]
  return loadConfig({ kinds: CHAIN_KINDS, argv, env, cwd: registry, needsSigner: false })
}

test('every EVM chain with core contracts loads, with its own values and no false guess', async () => {
  const chains = deployed.filter(({ protocol }) => protocol === 'ethereum')
  expect(chains.length).toBeGreaterThanOrEqual(250)
  for (const chain of chains) {
    const result = await load(chain.name)
    if (!result.ok) throw new Error(result.problems.join('\n'))
    expect(result.notices.filter((notice) => !/is not (needed|in the registry)/.test(notice))).toEqual([])
    expect(result.config.chains).toMatchObject([
      {
        name: chain.name,
        domainId: chain.domainId,
        chainId: `${chain.chainId}`,
        mailbox: chain.mailbox.toLowerCase(),
        validatorAnnounce: chain.validatorAnnounce.toLowerCase(),
        merkleTreeHook: (chain.merkleTreeHook ?? zeroAddress).toLowerCase(),
        interchainGasPaymaster: (chain.interchainGasPaymaster ?? zeroAddress).toLowerCase(),
        reorgPeriod: chain.blocks?.reorgPeriod ?? 1,
        blockTimeMs: (chain.blocks?.estimateBlockTime ?? 1) * 1000,
        nativeToken: { symbol: chain.nativeToken.symbol, decimals: chain.nativeToken.decimals },
      },
    ])
  }
})

test('every Starknet chain with core contracts loads', async () => {
  const chains = deployed.filter(({ protocol }) => protocol === 'starknet')
  expect(chains.map(({ name }) => name)).toEqual(expect.arrayContaining(['starknet', 'paradex']))
  for (const { name, domainId, chainId } of chains)
    expect(await load(name)).toMatchObject({ ok: true, config: { chains: [{ name, domainId, chainId }] } })
})

test('every other chain is refused by name, in one line', async () => {
  const chains = deployed.filter(({ protocol }) => !['ethereum', 'sealevel', 'starknet'].includes(protocol))
  expect(chains.length).toBeGreaterThan(10)
  for (const { name, protocol } of chains)
    expect(await load(`base,${name}`)).toEqual({
      ok: false,
      problems: [expect.stringMatching(`^chains.${name}.protocol .*is ${protocol}.*Remove ${name}`)],
    })
})

test('other sources override the registry by key', async () => {
  const result = await load('Base', {
    HYP_CHAINS_BASE_CUSTOMRPCURLS: 'http://127.0.0.1:8545',
    HYP_CHAINS_BASE_BLOCKS_REORGPERIOD: 'safe',
  })
  expect(result.ok && result.config.chains).toMatchObject([
    { name: 'base', rpcUrls: [{ url: 'http://127.0.0.1:8545/' }], reorgPeriod: 'safe', blockTimeMs: 2000 },
  ])
})

test('a misspelt chain gets a guess from the registry', async () => {
  expect(await load('arbitrun')).toEqual({ ok: false, problems: [expect.stringContaining('mean arbitrum?')] })
})
