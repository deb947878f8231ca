import { readFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { dirname, join } from 'node:path'
import { pad } from 'viem'
import { expect, test } from 'vitest'
import { extra, loaded, problemsOf } from '../../config/load.fixture.ts'

const REGISTRY = dirname(createRequire(import.meta.url).resolve('@hyperlane-xyz/registry'))
const SIGNER = { type: 'starkKey', key: '0x5ec2e7', address: '0xacc' }

/** The official config's entry of a chain is its two files in the registry, and where to start. */
function official(name) {
  const read = (file) => JSON.parse(readFileSync(join(REGISTRY, 'chains', name, `${file}.json`), 'utf8'))
  return { ...read('metadata'), ...read('addresses'), index: { from: 1_000, chunk: 999 } }
}

function withEntry(changes, settings = {}) {
  const { files, env } = extra({
    chains: { paradex: { ...official('paradex'), signer: SIGNER, ...changes } },
    ...settings,
  })
  return { files, env: { ...env, HYP_RELAYCHAINS: 'alpha,paradex' } }
}

test('an official entry loads unchanged, with a legacy signer whose key is never shown', async () => {
  const { config, ...shown } = await loaded(withEntry({ signer: { ...SIGNER, legacy: true } }))
  expect(config.chains[1]).toMatchObject({
    chainId: official('paradex').chainId,
    feeToken: official('paradex').nativeToken.denom.toLowerCase(),
    nativeToken: { symbol: 'FUEL' },
    reorgPeriod: 1,
    maxBatchSize: 1,
    signers: [{ key: pad('0x5ec2e7'), address: pad('0xacc'), legacy: true }],
  })
  expect(JSON.stringify(shown)).not.toContain('5ec2e7')
})

test('both mainnets are known by name, and the discontinued endpoint is pointed out', async () => {
  const env = {
    HYP_RELAYCHAINS: 'starknet,paradex',
    HYP_GASPAYMENTENFORCEMENT: '[{"type":"none"}]',
    HYP_CHAINS_PARADEX_SIGNER_KEY: '0x1',
    HYP_CHAINS_PARADEX_SIGNER_ADDRESS: '0x2',
  }
  const { config, notices } = await loaded({ env })
  expect(config.chains.map(({ mailbox }) => mailbox)).toEqual(
    ['starknet', 'paradex'].map((name) => official(name).mailbox),
  )
  expect(notices).toContainEqual(expect.stringMatching(/discontinued. Set HYP_CHAINS_STARKNET_CUSTOMRPCURLS/))
  expect(notices).toContainEqual(
    expect.stringMatching(/there. For starknet, set .*_SIGNER_KEY and .*_SIGNER_ADDRESS/),
  )
  const own = await loaded({ env: { ...env, HYP_CHAINS_STARKNET_CUSTOMRPCURLS: 'http://127.0.0.1:1' } })
  expect(own.notices.join()).not.toContain('discontinued')
})

test('filters take an unpadded account', async () => {
  const filters = { blacklist: [{ senderAddress: '0xabc' }], addressBlacklist: '0xabc' }
  const { config } = await loaded(withEntry({}, filters))
  expect(config.blacklist).toEqual([{ senderAddress: [pad('0xabc')] }])
  expect(config.addressBlacklist).toEqual([pad('0xabc').slice(2)])
  expect(await problemsOf(extra(filters))).toHaveLength(2)
})

test.each([
  [/signer.key.*is missing/, { signer: { ...SIGNER, key: undefined } }],
  [/signer.address.*is missing/, { signer: { ...SIGNER, address: undefined } }],
  [/signer.key.*not a Stark private key/, { signer: { ...SIGNER, key: '0x0' } }],
  [/signer.key.*not a Stark private key/, { signer: { ...SIGNER, key: `0x${'f'.repeat(64)}` } }],
  [/signer.address.*is zero/, { signer: { ...SIGNER, address: '0x0' } }],
  [/signer.type.*starkKey/, { signer: { ...SIGNER, type: 'hexKey' } }],
  [/signers.*one account twice/, { signers: [{ ...SIGNER, key: '0x2' }] }],
  [/nativeToken.denom.*is missing/, { nativeToken: {} }],
  [/mailbox.*Starknet address/, { mailbox: `0x08${'0'.repeat(62)}` }],
  [/reorgPeriod.*l1_accepted/, { blocks: { reorgPeriod: 'finalized' } }],
  [/domainId.*is missing/, { domainId: undefined }],
])('refuses with %s', async (problem, changes) => {
  expect(await problemsOf(withEntry(changes))).toEqual([expect.stringMatching(problem)])
})
