import { expect, test } from 'vitest'
import { CHAIN_KINDS } from '../cli/chain-kinds.ts'
import { chain, KEY, loaded, writeFolder } from './load.fixture.ts'
import { agentsOf, inspectValidatorConfig } from './validator.ts'

const ENV = {
  CONFIG_FILES: 'agent.json',
  HYP_ORIGINCHAINNAME: 'alpha',
  HYP_VALIDATOR_KEY: KEY,
  HYP_CHECKPOINTSYNCER_TYPE: 'localStorage',
  HYP_CHECKPOINTSYNCER_PATH: 'signed',
}
const OTHER_KEY = `0x${'11'.repeat(32)}`

async function inspect(env: Record<string, string | undefined> = {}, alpha: object = {}, top: object = {}) {
  const cwd = await writeFolder({ 'agent.json': { chains: { alpha: chain(1, alpha) }, ...top } })
  return {
    cwd,
    ...(await inspectValidatorConfig({ argv: [], env: { ...ENV, ...env }, cwd, kinds: CHAIN_KINDS })),
  }
}

test('the defaults are the official ones, and the key pays unless another is given', async () => {
  const { config, cwd, notices } = await inspect()
  expect(config).toMatchObject({
    syncer: { type: 'localStorage', path: `${cwd}/signed` },
    chain: { signers: [{ key: KEY }] },
    intervalMs: 2_000,
    maxSignConcurrency: 50,
  })
  expect(notices).toEqual([])
  const own = await inspect({}, { signer: { key: OTHER_KEY }, index: { interval: 5 } })
  expect(own.config).toMatchObject({
    signer: { key: KEY },
    chain: { signers: [{ key: OTHER_KEY }] },
    intervalMs: 5_000,
  })
})

test.each([
  [{ HYP_ORIGINCHAINNAME: 'alpah' }, /^originChainName .* is not a known chain. Did you mean alpha/],
  [{ HYP_ORIGINCHAINNAME: undefined }, /^originChainName .* is missing.*HYP_ORIGINCHAINNAME/],
  [{ HYP_VALIDATOR_KEY: undefined }, /^validator.key .* is missing.*HYP_VALIDATOR_KEY/],
  [{ HYP_VALIDATOR_KEY: `${KEY}0` }, /^validator.key /],
  [{ HYP_VALIDATOR_KEY: undefined, HYP_VALIDATOR_TYPE: 'node' }, /^validator .* cannot be of type node/],
  [{ HYP_CHECKPOINTSYNCER_PATH: undefined }, /^checkpointSyncer.path .* localStorage needs it/],
  [
    { HYP_CHECKPOINTSYNCER_TYPE: 's3', HYP_CHECKPOINTSYNCER_BUCKET: 'b' },
    /^checkpointSyncer.region .* s3 needs it/,
  ],
  [{ HYP_CHECKPOINTSYNCER_FOLDER: 'a/../b' }, /^checkpointSyncer.folder /],
  [
    { HYP_CHAINS_ALPHA_CUSTOMADDITIONALQUORUMRPCURLS: 'nowhere' },
    /customAdditionalQuorumRpcUrls.* must be a URL/,
  ],
  [{ HYP_ORIGINCHAINNAME: 'base' }, /^chains.base.rpcUrls .* public endpoint.*HYP_CHAINS_BASE_CUSTOMRPCURLS/],
])('%o is refused', async (env, problem) => {
  const { config, problems } = await inspect(env)
  expect([config, problems]).toEqual([undefined, [expect.stringMatching(problem)]])
  expect(problems[0]).not.toContain(KEY.slice(2))
})

test('an endpoint marked public needs allowPublicRpcs, or a replacement', async () => {
  const marked = { rpcUrls: [{ http: 'http://127.0.0.1:1', public: true }] }
  expect((await inspect({}, marked)).problems).toEqual([expect.stringContaining('has a public endpoint')])
  expect((await inspect({ HYP_ALLOWPUBLICRPCS: 'true' }, marked)).problems).toEqual([])
  expect((await inspect({ HYP_CHAINS_ALPHA_CUSTOMRPCURLS: 'http://127.0.0.1:2' }, marked)).problems).toEqual(
    [],
  )
})

test('no URL votes twice', async () => {
  const [own, other] = ['http://127.0.0.1:8001/', 'http://127.0.0.1:9/']
  const { config } = await inspect({}, { additionalQuorumRpcUrls: [{ http: own }, { http: other }, other] })
  expect(config.quorumRpcUrls.map(({ url }) => url)).toEqual([other])
})

test('one file serves a relayer and a validator', async () => {
  const shared = {
    relayChains: 'alpha',
    allowLocalCheckpointSyncers: true,
    whitelist: [],
    originChainName: 'alpha',
  }
  const { cwd, problems, notices } = await inspect({}, {}, shared)
  expect([problems, notices]).toEqual([[], []])
  expect((await loaded({ env: ENV })).notices).toEqual([])
  expect(await agentsOf({ argv: [], env: { CONFIG_FILES: 'agent.json' }, cwd })).toEqual({
    relayer: true,
    validator: false,
  })
  expect(await agentsOf({ argv: [], env: ENV, cwd })).toEqual({ relayer: false, validator: true })
  expect(await agentsOf({ argv: [], env: { ...ENV, HYP_ORIGINCHAINNAME: undefined }, cwd })).toEqual({
    relayer: true,
    validator: true,
  })
})
