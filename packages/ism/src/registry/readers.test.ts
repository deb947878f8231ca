import {
  addressToBytes32,
  checkpointDigest,
  decodeAggregationMetadata,
  decodeMessageIdMetadata,
} from '@ferry/codec'
import { expect, test } from 'vitest'
import { FakeChain, HOOK, requestOn } from '../chain.fixture.ts'
import { useFakeClock } from '../clock.fixture.ts'
import { NO_EVM_CALLS } from '../evm/no-evm-calls.ts'
import { CHECKPOINTS, fakeOrigin, SIGNERS, sign } from '../validators/storage.fixture.ts'
import { BuilderRegistry } from './registry.ts'

// Neither chain here has EVM calls: ids have 32 bytes, and one ISM describes a whole tree.

useFakeClock()

const [a, b] = SIGNERS
const LEAF = 3
const ROOT = `0x${'ab'.repeat(32)}`
const IDENTITY = `0x${'cd'.repeat(32)}`
const POLL = { on: 'poll', afterMs: 5_000 }

const multisig = (signers, threshold) => ({ type: 5, signers, threshold })
const aggregation = (children, threshold) => ({ type: 2, children, threshold })
const TRUSTED = { type: 6, verdict: { status: 'ready', metadata: '0x', sender: IDENTITY } }
const PAUSED = {
  type: 6,
  verdict: { status: 'waiting', reason: 'ism-paused', detail: '', remedy: '', wakes: [] },
}

/** An inner node's id is its parent's, and one byte for its position. */
function readerOf(tree) {
  const nodeAt = (id) =>
    Buffer.from(id.slice(ROOT.length), 'hex').reduce((node, at) => node.children[at], tree)
  const found = async (value) => ({ ok: true, value, wakesOnChange: async () => [POLL] })
  return {
    moduleType: (id) => found(nodeAt(id).type),
    show: (id) => `root/${id.slice(ROOT.length)}`,
    verdict: async (id) => nodeAt(id).verdict,
    modulesAndThreshold(id) {
      const { children, threshold } = nodeAt(id)
      return found({ modules: children.map((_, at) => id + at.toString(16).padStart(2, '0')), threshold })
    },
    validatorsAndThreshold(id) {
      const { signers, threshold } = nodeAt(id)
      return found({ entries: signers.map(({ address }) => ({ address, weight: 1n })), threshold })
    },
  }
}

async function setUp() {
  const origin = await fakeOrigin({
    merkleTreeHook: addressToBytes32(HOOK),
    announcements: {
      storageLocations: async (validator) => ({ ok: true, value: origin.announced.get(validator) }),
    },
    origin: undefined,
  })
  const registry = new BuilderRegistry()
  const ports = { origin: { ...NO_EVM_CALLS, ...origin.ports }, destination: { domain: 8 } }
  const build = (tree, mode = 'quick') =>
    registry.build(
      ROOT,
      requestOn(new FakeChain(), { ...ports, isms: readerOf(tree), leafIndex: LEAF, mode }),
    )
  return { publish: origin.publish, registry, build }
}

test.each(['quick', 'fresh', 'survey'])('a reader’s tree is built with no EVM call (%s)', async (mode) => {
  const { publish, build } = await setUp()
  for (const signer of [a, b]) publish(signer, LEAF)
  const result = await build(aggregation([PAUSED, aggregation([multisig([b, a], 2n)], 1), TRUSTED], 2), mode)
  expect(result).toMatchObject({ status: 'ready', sender: IDENTITY })
  const [paused, inner, trusted] = decodeAggregationMetadata(result.metadata, 3)
  expect([paused, trusted]).toEqual([undefined, '0x'])
  expect(decodeMessageIdMetadata(decodeAggregationMetadata(inner, 1)[0]).signatures).toEqual(
    [b, a].map((signer) => sign(signer, checkpointDigest(CHECKPOINTS[LEAF]))),
  )
})

test('a wait has the validators’ wake and the reader’s own', async () => {
  const { build } = await setUp()
  expect(await build(multisig([a], 1n))).toMatchObject({
    reason: 'awaiting-signatures',
    wakes: [{ on: 'checkpoints', index: LEAF }, POLL],
  })
})

test('a result names an ISM as its reader shows it', async () => {
  const { build } = await setUp()
  const { detail, tree } = await build(aggregation([multisig([a], 2n)], 1))
  expect(detail).toBe('Multisig root/00 has a threshold of 2 out of 1, which never passes.')
  expect(tree.children[0].detail).toBe(detail)
})

test('one id may be a different ISM for each message', async () => {
  const { publish, build } = await setUp()
  publish(a, LEAF)
  expect((await build(multisig([a], 1n))).tree.kind).toBe('message-id multisig')
  expect((await build(aggregation([TRUSTED], 1))).tree.kind).toBe('aggregation')
})

test('plug-ins and EVM builders do not serve such a destination', async () => {
  const { registry, build } = await setUp()
  registry.register({ moduleType: 5, build: async () => ({ status: 'ready', metadata: '0x01' }) })
  expect(await build(multisig([a], 1n))).toMatchObject({ reason: 'awaiting-signatures' })
  expect(await build({ type: 7 })).toMatchObject({ reason: 'unknown-module-type' })
})
