import { generateKeyPairSync, randomUUID } from 'node:crypto'
import { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import {
  account,
  type Devnet,
  type Ferry,
  type FerryValidatorOptions,
  faults,
  startDevnet,
  startOfficialCli,
  startProxy,
  tempFolder,
  validatorOptions,
  waitFor,
} from '@ferry/devnet'
import { keccak256, toFunctionSelector, toHex } from 'viem'
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest'
import { doctor, hasSigned, logged } from './helpers.ts'
import { startObjectStore } from './object-store.ts'

const READS_TREE = {
  method: 'eth_call',
  when: ({ params }) => params[0].data === toFunctionSelector('tree()'),
}

let devnet: Devnet
beforeAll(async () => {
  devnet = await startDevnet()
})
afterAll(() => devnet.stop())

const newValidator = (more: Partial<FerryValidatorOptions> = {}): FerryValidatorOptions => ({
  origin: devnet.alpha,
  signer: account(randomUUID()),
  path: tempFolder('checkpoints'),
  ...more,
})

async function start(options: FerryValidatorOptions): Promise<Ferry> {
  const validator = await devnet.startFerryValidator(options)
  onTestFinished(() => validator.killGroup())
  return validator
}

/** What a validator says as it refuses to start. */
async function refusal(options: FerryValidatorOptions): Promise<string> {
  const { code, stderr } = await (await start({ ...options, ready: false })).exited
  expect(code).toBe(1)
  return stderr
}

async function newProxy() {
  const proxy = await startProxy(devnet.alpha.url)
  onTestFinished(() => proxy.stop())
  return proxy
}

async function newStore() {
  const store = await startObjectStore()
  onTestFinished(() => store.stop())
  return store
}

const newestIndex = async (): Promise<number> => (await devnet.alpha.merkleTreeHook.read<number>('count')) - 1

const checkpointsIn = (path: string): Record<string, string> =>
  Object.fromEntries(
    readdirSync(path)
      .filter((name) => name.endsWith('_with_id.json'))
      .map((name) => [name, readFileSync(join(path, name), 'utf8')]),
  )

test('it signs new leaves with no history, fills in the rest, and announces once it has funds', async () => {
  const { alpha, beta } = devnet
  const { signer, path, ...options } = newValidator()
  const recipient = await beta.deployRecipient(await beta.deployMultisigIsm('messageId', [signer], 1))
  const old = await alpha.dispatchMany({ to: beta, recipient, count: 6 })
  await alpha.mine(3)
  const proxy = await newProxy()
  const pruned = proxy.add(faults.prunedHistory(await alpha.blockNumber()))
  const config = { chains: { alpha: { rpcUrls: [{ http: proxy.url }] } } }
  const validator = await devnet.startFerry({
    ...validatorOptions({ ...options, signer, path, config }),
    ready: false,
  })
  onTestFinished(() => validator.killGroup())

  const { msg } = await logged(validator, /The announcement waits/)
  expect(msg).toMatch(
    new RegExp(`needs a balance of [\\d.]+ ETH.* Fund ${signer.address.toLowerCase()} on alpha`),
  )
  expect((await validator.get('/readyz')).status).toBe(503)
  await alpha.setBalance(signer)
  await logged(validator, /older ones are delayed/)
  const fresh = await alpha.dispatch({ to: beta, recipient })
  await validator.waitFor('the new checkpoint', () => readFileSync(join(path, 'index.json'), 'utf8') === '6')
  expect(Object.keys(checkpointsIn(path))).toEqual(['6_with_id.json'])
  expect((await validator.metrics()).sum('hyperlane_backfill_complete')).toBe(0)

  pruned.remove()
  await hasSigned(validator, 6)
  await validator.ready()
  const relayer = await devnet.startFerry({ config: { allowLocalCheckpointSyncers: true } })
  await devnet.waitForDelivery([...old, fresh])
  await relayer.killGroup()

  expect((await alpha.audit(signer)).count).toBe(1)
  expect(JSON.parse(readFileSync(join(path, 'metadata_latest.json'), 'utf8'))).toMatchObject({
    rpcs: [{ url_hash: keccak256(toHex(proxy.url)), host_hash: keccak256(toHex('127.0.0.1')) }],
    additional_quorum_rpcs: [],
    allows_public_rpcs: false,
  })
  const metrics = await validator.metrics()
  const own = { agent: 'validator', chain: 'alpha' }
  for (const name of ['announced', 'backfill_complete', 'reached_initial_consistency'])
    expect(metrics.sum(`hyperlane_${name}`, own), name).toBe(1)
  expect(metrics.sum('hyperlane_latest_checkpoint', { ...own, phase: 'validator_observed' })).toBe(6)
  expect(metrics.sum('hyperlane_critical_error', own)).toBe(0)
  for (const name of ['contract_sync_block_height', 'contract_sync_liveness'])
    expect(metrics.sum(`hyperlane_${name}`, { ...own, data_type: 'merkle_tree_hook' }), name).toBeGreaterThan(
      0,
    )
  expect(await validator.stop()).toBe(0)
  expect(validator.tail(1_000)).not.toContain(signer.key.slice(2))
  expect(await refusal(newValidator({ path }))).toMatch(/belongs to validator .* a folder of its own/)
})

test("the official CLI's relayer delivers from what it writes to S3, which may fail for a while", async () => {
  const { alpha, beta } = devnet
  const store = await newStore()
  const checkpointSyncer = { type: 's3', bucket: 'signed', region: 'us-east-1', folder: 'alpha/v3' }
  const options = newValidator({ config: { checkpointSyncer }, env: store.env })
  const recipient = await beta.deployRecipient(await beta.deployMultisigIsm('messageId', [options.signer], 1))
  const validator = await start(options)

  store.isDown = true
  await alpha.dispatch({ to: beta })
  await logged(validator, /Signing is delayed: S3 bucket signed: cannot create .*ServiceUnavailable/)
  store.isDown = false
  await hasSigned(validator, await newestIndex())

  const cli = await startOfficialCli(devnet, ['relayer', '--chains', 'alpha', '--chains', 'beta'], {
    env: store.env,
  })
  onTestFinished(() => cli.killGroup())
  // It sees only what is sent after it has begun to listen.
  await waitFor(
    'a delivery by the CLI',
    async () => {
      const message = await alpha.dispatch({ to: beta, recipient })
      await beta.waitForDelivery(message, { timeoutMs: 10_000 })
      return true
    },
    { timeoutMs: 200_000, explain: () => cli.tail() },
  )
  await cli.killGroup()

  expect((await doctor(devnet, options)).text).toMatch(
    /ok announce.*ok public: Strangers can read s3:\/\/signed\/us-east-1\/alpha\/v3/s,
  )
  store.isPublic = false
  expect(await doctor(devnet, options)).toMatchObject({
    code: 1,
    text: expect.stringMatching(/problem public: Strangers are refused.*s3:GetObject/),
  })
}, 300_000)

test('Cloud Storage works too, and a store that ignores conditions needs singleWriter', async () => {
  const { alpha, beta } = devnet
  const store = await newStore()
  const { privateKey } = generateKeyPairSync('rsa', { modulusLength: 2048 })
  const serviceAccountKey = join(tempFolder('gcs'), 'key.json')
  const private_key = privateKey.export({ type: 'pkcs8', format: 'pem' })
  writeFileSync(
    serviceAccountKey,
    JSON.stringify({ type: 'service_account', client_email: 'validator@example.org', private_key }),
  )
  const checkpointSyncer = { type: 'gcs', bucket: 'signed', folder: 'alpha', serviceAccountKey }
  const options = newValidator({ config: { checkpointSyncer }, env: store.env })
  const recipient = await beta.deployRecipient(await beta.deployMultisigIsm('messageId', [options.signer], 1))

  const validator = await start(options)
  const from = await alpha.blockNumber()
  const relayer = await devnet.startFerry({
    env: store.env,
    config: { chains: { alpha: { index: { from } } } },
  })
  await devnet.waitForDelivery(await alpha.dispatch({ to: beta, recipient }))
  await Promise.all([validator.killGroup(), relayer.killGroup()])

  store.ignoresConditions = true
  expect(await refusal(options)).toMatch(/ignores conditional writes.*checkpointSyncer.singleWriter/)
  await alpha.dispatch({ to: beta })
  const alone = await start({
    ...options,
    config: { checkpointSyncer: { ...checkpointSyncer, singleWriter: true } },
  })
  await hasSigned(alone, await newestIndex())
})

test('two of three endpoints outvote a liar, and two liars only delay it', async () => {
  const { alpha, beta } = devnet
  const [first, second, third] = [await newProxy(), await newProxy(), await newProxy()]
  const lie = (digit: string) =>
    faults.rewrite<string>((tree) => `0x${digit.repeat(2_048)}${tree.slice(2_050)}`)
  first.add(lie('1'), READS_TREE)
  first.add(faults.dropLogs())
  const chain = {
    rpcUrls: [{ http: first.url }, { http: second.url }],
    customAdditionalQuorumRpcUrls: third.url,
  }
  const options = newValidator({ config: { chains: { alpha: chain } } })
  const validator = await start(options)
  await alpha.dispatch({ to: beta })
  const index = await newestIndex()
  await hasSigned(validator, index)

  const secondLie = third.add(lie('2'), READS_TREE)
  await alpha.dispatch({ to: beta })
  await logged(validator, /fewer than 2 of 3 endpoints agree/)
  expect(Object.keys(checkpointsIn(options.path))).toHaveLength(index + 1)
  secondLie.remove()
  await hasSigned(validator, index + 1)
  expect(third.count('eth_getLogs')).toBe(0)
  expect((await validator.get('/healthz')).status).toBe(200)
  expect((await doctor(devnet, options)).text).toContain(`warning quorum: ${first.url} reports another root`)
})

test('doctor names an unfunded payer, and a leaf that an idle chain will not make final', async () => {
  await devnet.alpha.dispatch({ to: devnet.beta })
  const { code, text } = await doctor(
    devnet,
    newValidator({ config: { chains: { alpha: { blocks: { reorgPeriod: 1 } } } } }),
  )
  expect(code).toBe(1)
  expect(text).toMatch(/problem finality: .*reorgPeriod to 0/)
  expect(text).toMatch(/problem announce: .*has no funds. Fund 0x/)
})

test('after a reorg it raises the flag, and neither a cleared flag nor a lost db makes it sign again', async () => {
  const { alpha, beta } = devnet
  const options = newValidator()
  const { path } = options
  const copies = [await start(options), await start(options)]
  const before = await alpha.snapshot()
  await alpha.dispatch({ to: beta, body: 'Orphaned' })
  const index = await newestIndex()
  for (const copy of copies) await hasSigned(copy, index)
  const signed = checkpointsIn(path)
  const localRoot = await alpha.merkleTreeHook.read('root')

  await alpha.revert(before)
  await alpha.dispatch({ to: beta, body: 'Canonical' })
  const flag = join(path, 'reorg_flag.json')
  const expected = {
    local_merkle_root: localRoot,
    canonical_merkle_root: await alpha.merkleTreeHook.read('root'),
    checkpoint_index: index,
    unix_timestamp: expect.any(Number),
    reorg_period: 0,
  }
  const hasHalted = async (validator: Ferry): Promise<void> => {
    await logged(validator, /has stopped signing/)
    expect(await validator.waitFor('the flag', () => JSON.parse(readFileSync(flag, 'utf8')))).toEqual(
      expected,
    )
    expect(await validator.get('/healthz')).toMatchObject({
      status: 503,
      text: expect.stringContaining('stopped signing'),
    })
    expect((await validator.metrics()).sum('ferry_validator_halted')).toBe(1)
  }
  for (const copy of copies) await hasHalted(copy)
  const responses = await waitFor('the responses', () =>
    JSON.parse(readFileSync(join(path, 'reorg_rpc_responses.json'), 'utf8')),
  )
  expect(responses).toMatchObject([
    { merkle_root_index: index, merkle_root_hash: expected.canonical_merkle_root },
  ])
  await Promise.all(copies.map((copy) => copy.kill()))
  expect(await refusal(options)).toMatch(/holds reorg_flag.json, so the validator will not start/)

  await alpha.dispatch({ to: beta })
  rmSync(flag)
  await hasHalted(await start({ ...options, ready: false }))
  expect(checkpointsIn(path)).toEqual(signed)
})
