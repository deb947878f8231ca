import { checkpointDigest, decodeMerkleRootMetadata, decodeMessageIdMetadata } from '@ferry/codec'
import { sleep } from '@ferry/io/timing'
import { keccak256 } from 'viem'
import { expect, test } from 'vitest'
import { address, FakeChain, requestOn } from '../../chain.fixture.ts'
import { useFakeClock } from '../../clock.fixture.ts'
import { BuilderRegistry } from '../../registry/registry.ts'
import { CHECKPOINTS, fakeOrigin, fileOf, HANG, SIGNERS, sign } from '../../validators/storage.fixture.ts'

useFakeClock()

const [a, b, c, d, e] = SIGNERS
const LEAF = 3
const FORKED = { ...CHECKPOINTS[LEAF], root: keccak256('0x01') }
const signatures = (signers, index = LEAF) =>
  signers.map((one) => sign(one, checkpointDigest(CHECKPOINTS[index])))
const states = ({ tree }) => tree.validators.map(({ state }) => state)

/** `set` lists signers, or pairs of a signer and its weight. Builds are `fresh`, which is the most patient. */
async function setUp(moduleType, set, threshold) {
  const origin = await fakeOrigin()
  const chain = new FakeChain()
  const ism = chain.ism(moduleType, {
    validatorsAndThreshold: () => [set.map((signer) => signer.address), threshold],
    validatorsAndThresholdWeight: () => [set.map(([signer, weight]) => [signer.address, weight]), threshold],
  })
  const registry = new BuilderRegistry()
  const build = (overrides) =>
    registry.build(
      ism,
      requestOn(chain, { origin: origin.ports, leafIndex: LEAF, mode: 'fresh', ...overrides }),
    )
  return { ...origin, build }
}

test('signatures follow the ISM’s order, and stop at the threshold', async () => {
  const { publish, build } = await setUp(5, [e, c, a, b], 2)
  for (const signer of [a, e]) publish(signer, LEAF)
  expect(decodeMessageIdMetadata((await build()).metadata).signatures).toEqual(signatures([e, a]))
})

test.each([
  [false, [b, c]],
  [true, [a, b]],
])(
  'where early validators are cheaper (%s), they come before those known to be ready',
  async (earlyAreCheaper, used) => {
    const { publish, build } = await setUp(5, [a, b, c], 2)
    const answer = (value) => async () => ({ ok: true, value, wakesOnChange: async () => [] })
    const entries = [a, b, c].map((signer) => ({ address: signer.address, weight: 1n }))
    const isms = {
      moduleType: answer(5),
      validatorsAndThreshold: answer({ entries, threshold: 2n, earlyAreCheaper }),
    }
    const request = { isms, destination: { domain: 8 }, mode: 'quick' }
    publish(a, LEAF - 1)
    for (const signer of [b, c]) publish(signer, LEAF)
    await build(request)
    await sleep(1_000)
    publish(a, LEAF)
    expect(decodeMessageIdMetadata((await build(request)).metadata).signatures).toEqual(signatures(used))
  },
)

test('a message that waits for five validators costs two reads of an index and three of a checkpoint', async () => {
  const { publish, build, validators, requests } = await setUp(5, SIGNERS, 3)
  for (const signer of SIGNERS) publish(signer, LEAF - 1)
  await build({ mode: 'quick' })
  await sleep(3_000)
  requests.length = 0
  const [wake] = (await build({ mode: 'quick' })).wakes
  await sleep(200)
  for (const signer of SIGNERS) publish(signer, LEAF)
  expect(await validators.quorumIndex(wake)).toBe(LEAF)
  expect(await build({ mode: 'quick' })).toMatchObject({ status: 'ready' })
  expect(requests.map((path) => path.includes('with_id'))).toEqual([false, false, true, true, true])
})

test('too few signatures wait for just the validators that are behind', async () => {
  const { publish, build, announced } = await setUp(5, [a, b, c], 2)
  publish(a, LEAF)
  publish(b, LEAF - 1)
  announced.delete(c.address)
  const result = await build()
  expect(result).toMatchObject({ status: 'waiting', reason: 'awaiting-signatures' })
  expect(states(result)).toEqual(['signed', 'behind', 'unannounced'])
  const validators = [b, c].map((signer) => ({ address: signer.address, weight: '1' }))
  expect(result.wakes).toEqual([{ on: 'checkpoints', index: LEAF, validators, weight: '1' }])
})

test.each([
  ['hangs', HANG],
  ['fails', () => ({ outcome: 'failed', detail: 'HTTP 500' })],
  ['serves garbage', '<html>'],
  ['copies a signature', fileOf(b, CHECKPOINTS[LEAF])],
  ['signs another root', fileOf(a, FORKED)],
])('a validator that %s is passed over', async (_, file) => {
  const { publish, build } = await setUp(5, [a, b, c], 2)
  publish(a, LEAF, file)
  for (const signer of [b, c]) publish(signer, LEAF)
  expect(decodeMessageIdMetadata((await build()).metadata).signatures).toEqual(signatures([b, c]))
})

test('a validator that corrects its root is read again', async () => {
  const { publish, build } = await setUp(5, [a, b], 2)
  publish(a, LEAF, fileOf(a, FORKED))
  publish(b, LEAF)
  expect(await build()).toMatchObject({ reason: 'awaiting-signatures', wakes: [{ on: 'backoff' }] })
  publish(a, LEAF)
  expect(await build()).toMatchObject({ status: 'ready' })
})

test('a quorum on another root is a mismatch', async () => {
  const { publish, build } = await setUp(4, [a, b], 2)
  for (const signer of [a, b]) publish(signer, LEAF, fileOf(signer, FORKED))
  expect(await build()).toMatchObject({ reason: 'root-mismatch' })
})

test('a merkle-root multisig takes the checkpoint that a quorum shares, despite an inflated index', async () => {
  const { publish, build, objects } = await setUp(4, [a, b, c], 2)
  objects.set(`/${a.bucket}/checkpoint_latest_index.json`, '4000000000')
  publish(b, 7)
  publish(b, 10)
  publish(c, 7)
  expect(decodeMerkleRootMetadata((await build()).metadata)).toMatchObject({
    leafIndex: LEAF,
    checkpointIndex: 7,
    signatures: signatures([b, c], 7),
  })
})

test('a corrupted node of the stored tree is caught before its proof is used', async () => {
  const { publish, build, store } = await setUp(4, [a], 1)
  publish(a, LEAF)
  expect(await build()).toMatchObject({ status: 'ready' })
  store.write([{ height: 1, index: 0, hash: keccak256('0x02') }])
  expect(await build()).toMatchObject({ status: 'waiting', reason: 'root-mismatch' })
})

test.each([
  ['has a wrong sibling', async (prove) => ({ ...(await prove(LEAF)), siblings: (await prove(0)).siblings })],
  ['is for another leaf', (prove) => prove(LEAF - 1)],
])('a proof that claims the signed root and %s is caught', async (_, forge) => {
  const { publish, build, ports } = await setUp(4, [a], 1)
  publish(a, LEAF)
  const proof = (_leaf, checkpoint) => forge((leaf) => ports.proof(leaf, checkpoint))
  expect(await build({ origin: { ...ports, proof } })).toMatchObject({
    reason: 'root-mismatch',
    tree: { validators: [{ detail: expect.stringContaining('the proof does not lead to') }] },
  })
})

test('a merkle-root multisig waits for the tree when it cannot prove', async () => {
  const { publish, build, ports } = await setUp(4, [a], 1)
  publish(a, 9)
  const result = await build({ origin: { ...ports, proof: async () => undefined } })
  expect(result).toMatchObject({ reason: 'awaiting-tree', wakes: expect.arrayContaining([{ on: 'tree' }]) })
})

test('a checkpoint beyond the indexed tree waits for the next leaf', async () => {
  const { publish, build, ports } = await setUp(4, [a], 1)
  publish(a, 9)
  const { wakes } = await build({ origin: { ...ports, latestLeafIndex: async () => 5 } })
  expect(wakes).toContainEqual({ on: 'tree', index: 6 })
})

test('a weighted multisig takes the heaviest signers', async () => {
  const { publish, build } = await setUp(
    10,
    [
      [a, 1n],
      [b, 3n],
      [c, 1n],
      [d, 5n],
    ],
    8n,
  )
  for (const signer of SIGNERS) publish(signer, LEAF)
  const { metadata } = await build({ mode: 'survey' })
  expect(decodeMessageIdMetadata(metadata).signatures).toEqual(signatures([b, d]))
})

test.each([
  [249, [b, d]],
  [251, [a, b, c, e]],
])(
  'when a heavy validator answers after %i ms, lighter ones replace it only past 250 ms',
  async (ms, signers) => {
    const weights = [1n, 4n, 1n, 3n, 1n]
    const { publish, build } = await setUp(
      10,
      SIGNERS.map((signer, at) => [signer, weights[at]]),
      7n,
    )
    for (const signer of SIGNERS) publish(signer, LEAF)
    publish(d, LEAF, () => sleep(ms).then(() => ({ outcome: 'found', text: fileOf(d, CHECKPOINTS[LEAF]) })))
    const { metadata } = await build({ mode: 'quick' })
    expect(decodeMessageIdMetadata(metadata).signatures).toEqual(signatures(signers))
  },
)

test('a validator listed twice signs for its first place too, which the contract reaches first', async () => {
  const { publish, build } = await setUp(
    10,
    [
      [a, 1n],
      [b, 1n],
      [a, 8n],
    ],
    8n,
  )
  publish(a, LEAF)
  expect(decodeMessageIdMetadata((await build()).metadata).signatures).toEqual(signatures([a, a]))
})

test('a reorg flag holds the message, unless it is ignored', async () => {
  const { publish, build, objects, ports } = await setUp(5, [a], 1)
  publish(a, LEAF)
  objects.set(`/${a.bucket}/reorg_flag.json`, '{"checkpoint_index":3}')
  expect(await build()).toMatchObject({ status: 'waiting', reason: 'validator-reorg' })
  expect(await build({ origin: { ...ports, ignoreReorgReports: true } })).toMatchObject({ status: 'ready' })
})

test.each([
  ['awaiting-signatures', () => undefined],
  ['root-mismatch', (publish, signer) => publish(signer, LEAF, fileOf(signer, FORKED))],
])('a reorg flag that comes later ends a wait as %s', async (reason, prepare) => {
  const { publish, build, objects, validators } = await setUp(4, [a, b], 2)
  for (const signer of [a, b]) prepare(publish, signer)
  const held = await build()
  expect(held.reason).toBe(reason)
  const wake = held.wakes.find(({ on }) => on === 'checkpoints')
  const isWokenWithin = async (seconds) => {
    for (let second = 0; second < seconds; second++) {
      if ((await validators.level(wake)) >= wake.index) return true
      await sleep(1_000)
    }
    return false
  }
  expect(await isWokenWithin(15)).toBe(false)
  objects.set(`/${b.bucket}/reorg_flag.json`, '{"checkpoint_index":3}')
  expect(await isWokenWithin(15)).toBe(true)
  expect(await build({ mode: 'quick' })).toMatchObject({ reason: 'validator-reorg' })
})

test.each([
  ['awaiting-leaf', [a], 1, { leafIndex: undefined }],
  ['invalid-threshold', [a], 0, {}],
  ['invalid-threshold', [a], 2, {}],
  ['ism-too-large', Array.from({ length: 256 }, (_, n) => ({ address: address(n) })), 1, {}],
])('%s is told without asking a validator', async (reason, set, threshold, overrides) => {
  const { build, requests } = await setUp(5, set, threshold)
  expect(await build(overrides)).toMatchObject({ reason })
  expect(requests).toEqual([])
})

test.each([4, 5])('type %i polls for a checkpoint that is listed before it is published', async (type) => {
  const { publish, build, objects } = await setUp(type, [a, b], 2)
  for (const { bucket } of [a, b]) objects.set(`/${bucket}/checkpoint_latest_index.json`, '9')
  expect((await build({ mode: 'quick' })).wakes).toEqual([{ on: 'poll', afterMs: 2_000 }])
  expect((await build({ ageMs: 86_400_000 })).wakes).toEqual([{ on: 'poll', afterMs: 600_000 }])
  for (const signer of [a, b]) publish(signer, LEAF)
  expect(await build()).toMatchObject({ status: 'ready' })
})

test('one wrong checkpoint costs no retry while other validators can make the quorum', async () => {
  const { publish, build } = await setUp(5, [a, b], 1)
  publish(a, LEAF, '<html>')
  expect((await build()).wakes.map(({ on }) => on)).toEqual(['checkpoints', 'poll'])
})

test.each([4, 5])('after 30 s, type %i asks for the checkpoint whatever the index says', async (type) => {
  const { publish, build, objects } = await setUp(type, [a], 1)
  publish(a, LEAF)
  objects.set(`/${a.bucket}/checkpoint_latest_index.json`, '0')
  expect(await build({ mode: 'quick', ageMs: 29_000 })).toMatchObject({ reason: 'awaiting-signatures' })
  expect(await build({ mode: 'quick', ageMs: 30_000 })).toMatchObject({ status: 'ready' })
})

test('a 403 is named, for an index and for a checkpoint', async () => {
  const { publish, build, objects } = await setUp(5, [a, b], 2)
  const denied = () => ({ outcome: 'missing', denied: true })
  objects.set(`/${a.bucket}/checkpoint_latest_index.json`, denied)
  publish(b, LEAF, denied)
  expect((await build()).tree.validators).toMatchObject([
    { state: 'unreachable', detail: expect.stringContaining('HTTP 403') },
    { state: 'behind', detail: expect.stringContaining('HTTP 403') },
  ])
})
