import { join } from 'node:path'
import { afterEach, expect, test, vi } from 'vitest'
import { parse } from 'yaml'
import { ENV, writeFolder } from '../../config/load.fixture.ts'
import { main } from './config.ts'

afterEach(() => {
  vi.unstubAllEnvs()
  vi.restoreAllMocks()
})

async function run(argv: string[], env = {}) {
  const CONFIG_FILES = join(await writeFolder({}), 'agent.json')
  for (const [name, value] of Object.entries({ ...ENV, CONFIG_FILES, ...env })) vi.stubEnv(name, value)
  const out = vi
    .spyOn(console, 'log')
    .mockReset()
    .mockImplementation(() => {})
  const err = vi
    .spyOn(console, 'error')
    .mockReset()
    .mockImplementation(() => {})
  const code = await main(argv)
  return { code, out: out.mock.calls.join('\n'), err: err.mock.calls.join('\n') }
}

test('check passes a valid config', async () => {
  expect(await run(['check'])).toEqual({ code: 0, out: 'The config is valid. Chains: alpha, beta.', err: '' })
})

test.each(['check', 'show'])('%s exits 1 on a problem', async (command) => {
  expect(await run([command, '--metricsPort', 'x'])).toEqual({
    code: 1,
    out: '',
    err: expect.stringMatching(/^problem: metricsPort \(--metricsPort\): .*$/),
  })
  const { code, out } = await run([command, '--json', '--metricsPort', 'x'])
  expect([code, JSON.parse(out)]).toMatchObject([1, { ok: false, problems: [expect.any(String)] }])
})

test('check needs a signer, and show does not', async () => {
  const env = { HYP_DEFAULTSIGNER_KEY: undefined }
  expect((await run(['check'], env)).code).toBe(1)
  expect((await run(['show'], env)).code).toBe(0)
})

test('show prints values and sources, and masks secrets', async () => {
  const env = {
    HYP_ADMINTOKEN: 'hunter2',
    HYP_REDISURL: 'redis://:hunter2@cache',
    HYP_WHITELIST: '[{"originDomain": 1}]',
    HYP_CHAINS_BETA_CUSTOMRPCURLS: 'https://me:hunter2@node/hunter2?custom_rpc_header=Key:hunter2',
  }
  const yaml = await run(['show', '--metricsPort', '1'], env)
  const json = await run(['show', '--metricsPort', '1', '--json'], env)
  expect(yaml.out).toContain('metricsPort: 1 # --metricsPort')
  expect(parse(yaml.out)).toEqual(JSON.parse(json.out))
  expect(JSON.parse(json.out)).toMatchObject({
    defaultSigner: { key: '***' },
    adminToken: '***',
    redisUrl: 'redis://***@cache:6379/0',
    whitelist: [{ originDomain: [1] }],
    chains: { alpha: { domainId: 1 }, beta: { customRpcUrls: ['https://node/***'] } },
  })
  expect(JSON.stringify([yaml, json])).not.toMatch(/hunter2|5ec2e7/)
})

test('usage', async () => {
  expect(await run(['--help'])).toMatchObject({ code: 0, out: expect.stringContaining('Usage') })
  expect(await run([])).toMatchObject({ code: 2, out: '', err: expect.stringContaining('Usage') })
  expect((await run(['chek'])).code).toBe(2)
})
