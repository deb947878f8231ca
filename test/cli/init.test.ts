import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import {
  Child,
  faults,
  REPOSITORY_ROOT,
  reservePort,
  startDevnet,
  tempFolder,
  writeRegistry,
} from '@ferry/devnet'
import { afterAll, beforeAll, expect, test } from 'vitest'
import { parse } from 'yaml'
import { snapshot } from '../../apps/relayer/src/config/built-in/snapshot.ts'

// test/docs/own-chain.test.ts runs it on what the official CLI deploys, and then runs the commands that it prints.
const ENTRY = join(REPOSITORY_ROOT, 'apps/relayer/bin/ferry.js')
let devnet

beforeAll(async () => {
  devnet = await startDevnet()
})
afterAll(() => devnet?.stop())

async function init(args, { env = {}, cwd = tempFolder('init') } = {}) {
  const { AWS_ENDPOINT_URL_S3 } = devnet.env()
  const options = { cwd, env: { HOME: cwd, AWS_ENDPOINT_URL_S3, ...env } }
  const outcome = await new Child(process.execPath, [ENTRY, 'init', ...args], options).exited
  const path = join(cwd, 'ferry.yaml')
  return { ...outcome, text: existsSync(path) ? readFileSync(path, 'utf8') : undefined }
}

test('chains whose validators run need only a key, and no secret reaches the file or the screen', async () => {
  const registry = writeRegistry(devnet)
  const env = {
    CONFIG_FILES: 'ferry.yaml',
    HYP_DEFAULTSIGNER_KEY: devnet.relayer.key,
    HYP_CHAINS_ALPHA_CUSTOMRPCURLS: `${devnet.alpha.url}?key=hunter2`,
  }
  const { code, stdout, stderr, text } = await init(
    ['--registry', registry, '--daily-limit', 'beta=0.5', '--json'],
    { env },
  )
  expect(code, stderr).toBe(0)
  const needs = [{ kind: 'validators', threshold: '3', size: 5, toStart: [] }]
  expect(JSON.parse(stdout)).toMatchObject({
    directions: [
      { origin: 'alpha', needs, isPaid: true },
      { origin: 'beta', needs, isPaid: true },
    ],
    commands: [
      'export CONFIG_FILES=ferry.yaml',
      expect.stringMatching(/doctor$/),
      expect.stringMatching(/run$/),
    ],
  })
  expect(parse(text)).toEqual({
    registry,
    relayChains: 'alpha,beta',
    chains: { beta: { spendLimit: { perDay: '500000000000000000' } } },
  })
  expect(text + stdout + stderr).not.toMatch(new RegExp(`hunter2|${devnet.relayer.key.slice(2)}`))
})

test('built-in mainnets with no limit lead to a dry run, and keep their reorgPeriod though their nodes stand still', async () => {
  const names = ['viction', 'optimism']
  const chains = names.map((name) => {
    const { settings } = snapshot.chains[name]
    return { name, chainId: settings.chainId, domainId: settings.domainId, addresses: settings }
  })
  const mainnets = await startDevnet({ chains })
  const env = { AWS_ENDPOINT_URL_S3: mainnets.bucket.url }
  for (const chain of mainnets.chains) {
    const prefix = `HYP_CHAINS_${chain.name.toUpperCase()}`
    Object.assign(env, {
      [`${prefix}_CUSTOMRPCURLS`]: chain.url,
      [`${prefix}_BLOCKS_ESTIMATEBLOCKTIME`]: '1',
    })
  }
  // A node that was started from a saved state has no earlier one.
  const proxy = await mainnets.proxy(mainnets.chain('optimism'))
  const isPastCall = ({ method, params }) => method === 'eth_call' && params[1] !== 'latest'
  proxy.add(faults.rpcError('BlockOutOfRangeError'), { when: isPastCall })
  env.HYP_CHAINS_OPTIMISM_CUSTOMRPCURLS = proxy.url
  const { stdout, stderr, text } = await init(['--relay', names.join()], { env }).finally(() =>
    mainnets.stop(),
  )
  expect(parse(text ?? ''), stderr).toEqual({ relayChains: names.join() })
  expect(stdout).toContain('optimism has made no block lately')
  expect(stdout).toMatch(/^ {2}ferry run --dry-run$/m)
})

test('it overwrites nothing, and writes nothing when it cannot finish', async () => {
  const [cwd, registry] = [tempFolder('init'), writeRegistry(devnet)]
  writeFileSync(join(cwd, 'ferry.yaml'), 'mine')
  mkdirSync(join(registry, 'chains/undeployed'))
  const down = { HYP_CHAINS_BETA_CUSTOMRPCURLS: `http://127.0.0.1:${await reservePort()}` }
  const refusal = (code, words, text = undefined) => ({ code, stderr: expect.stringContaining(words), text })
  expect(
    await Promise.all([
      init(['--registry', registry], { cwd }),
      init(['--registry', registry], { env: down }),
      init(['--registry', registry, '--relay', 'alpha,betta']),
      init(['--registry', registry, '--defaultSigner.key', devnet.relayer.key]),
      init([]),
    ]),
  ).toMatchObject([
    refusal(1, 'ferry.yaml exists', 'mine'),
    refusal(1, 'beta does not answer'),
    refusal(1, 'Did you mean beta?'),
    refusal(2, 'It does not write --defaultSigner.key.'),
    refusal(2, 'Give --relay'),
  ])
})
