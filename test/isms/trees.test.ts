import {
  decodeAggregationMetadata,
  decodeMerkleRootMetadata,
  decodeMessageIdMetadata,
  encodeWarpBody,
  ZERO_BYTES32,
} from '@ferry/codec'
import { account } from '@ferry/devnet'
import { LIMITS } from '@ferry/ism'
import { beforeAll, describe, expect, test } from 'vitest'
import { buildWithFrozenClock } from '../ism/frozen-build.ts'
import { startIsmBed } from '../support/isms.ts'

const { devnet, alpha, beta, startFerry, send, waiting, delivered, deliver, pausedIsm } = await startIsmBed()
const { validators } = devnet
const addresses = validators.map(({ address }) => address)
const noop = await beta.deploy('NoopIsm')
const byId = await devnet.multisigIsm(beta, 'messageId')
const byRoot = await devnet.multisigIsm(beta, 'merkleRoot')
const dead = await beta.deployMultisigIsm('messageId', [account('never announced')], 1)

const aggregation = (modules, threshold) => beta.deployAggregationIsm(modules, threshold)
const routing = (ism) => beta.deployRoutingIsm([[alpha, ism]])
const chosen = (metadata, count) =>
  decodeAggregationMetadata(metadata, count).map((child) => child !== undefined)

const SCHEMES = [
  ['MessageId', decodeMessageIdMetadata],
  ['MerkleRoot', decodeMerkleRootMetadata],
]

/** Sent and signed before Ferry starts, so that no choice depends on who published first. */
const early = {}
const leaves = []

async function sendEarly(name, ism) {
  early[name] = { ism, message: await send(ism) }
  leaves.push(early[name].message)
}

/** The metadata that is built when nothing is slow, once the ISM has accepted it. */
async function bestMetadata({ ism, message }) {
  const { metadata } = await buildWithFrozenClock(devnet, ism, message, leaves)
  expect(await ism.read('verify', [metadata, message.bytes])).toBe(true)
  return metadata
}

beforeAll(async () => {
  const weights = [1n, 4n, 1n, 3n, 1n].map((tenths, at) => [addresses[at], tenths * 10n ** 9n])
  for (const [scheme] of SCHEMES)
    await sendEarly(
      scheme,
      await beta.deployFromFactory(`Static${scheme}WeightedMultisigIsm`, [weights, 7n * 10n ** 9n]),
    )
  await sendEarly('cheapest', await aggregation([byRoot, byId, noop], 2))
  const shape = [
    await beta.deploy('PausableIsm', [beta.owner.address]),
    await routing(await aggregation([byRoot, byId], 1)),
  ]
  early.mainnet = { pausable: shape[0], ism: await aggregation(shape, 2) }
  await devnet.waitForCheckpoints()
  await startFerry()
})

describe('multisigs', () => {
  test.each(SCHEMES)('a weighted %s multisig gets the fewest signatures', async (scheme, decode) => {
    await delivered(early[scheme].message)
    expect(decode(await bestMetadata(early[scheme])).signatures).toHaveLength(2)
  })

  test('without its heaviest validator, a weighted multisig takes as many as it needs', async () => {
    const weights = [2n, 4n, 2n, 2n].map((tenths, at) => [addresses[at], tenths * 10n ** 9n])
    const ism = await beta.deployFromFactory('StaticMessageIdWeightedMultisigIsm', [weights, 6n * 10n ** 9n])
    validators[1].pause()
    expect(decodeMessageIdMetadata((await deliver(ism)).metadata).signatures).toHaveLength(3)
  })

  test('a weighted multisig may list a validator twice', async () => {
    const weights = [
      [addresses[0], 1n],
      [addresses[0], 9n],
    ]
    await deliver(await beta.deployFromFactory('StaticMessageIdWeightedMultisigIsm', [weights, 9n]))
  })

  test.each(SCHEMES)('a storage %s multisig is followed when its set changes', async (scheme, decode) => {
    const ism = await beta.deployFromFactory(`Storage${scheme}MultisigIsm`, [
      [account('never announced').address],
      1,
    ])
    const message = await send(ism)
    await waiting(message, 'awaiting-signatures')
    await ism.write('setValidatorsAndThreshold', [addresses.toReversed(), 4])
    expect(decode((await delivered(message)).metadata).signatures).toHaveLength(4)
  })
})

describe('routing', () => {
  test('by domain: a message waits until its origin has a route', async () => {
    const ism = await beta.deployRoutingIsm([[404, noop]])
    const message = await send(ism)
    expect((await waiting(message, 'no-route')).detail).toContain(
      `No ISM found for origin: ${alpha.domainId}`,
    )
    await ism.write('set', [alpha.domainId, byRoot])
    expect(decodeMerkleRootMetadata((await delivered(message)).metadata).leafIndex).toBe(message.leafIndex)
  })

  test('with fallback: the mailbox’s default serves an unknown origin', async () => {
    const message = await send(await beta.deploy('DefaultFallbackRoutingIsm', [beta.mailbox]))
    expect(decodeMessageIdMetadata((await delivered(message)).metadata).index).toBe(message.leafIndex)
  })

  test('by amount: each message takes its own route', async () => {
    const ism = await beta.deploy('AmountRoutingIsm', [noop, byId, 100n])
    const empty = []
    for (const amount of [99n, 100n, 1n]) {
      const { metadata } = await deliver(
        ism,
        encodeWarpBody({ recipient: ZERO_BYTES32, amount, extra: '0x' }),
      )
      empty.push(metadata === '0x')
    }
    expect(empty).toEqual([true, false, true])
  })
})

describe('aggregation', () => {
  test('exactly the threshold is supplied, from the cheapest children', async () => {
    expect(chosen((await delivered(early.cheapest.message)).metadata, 3).filter(Boolean)).toHaveLength(2)
    expect(chosen(await bestMetadata(early.cheapest), 3)).toEqual([false, true, true])
  })

  test('children that are dead, paused or rejecting are passed over', async () => {
    const rejecting = await beta.deploy('TestIsm')
    await rejecting.write('setVerify', [false])
    const notAnIsm = beta.merkleTreeHook
    const { metadata } = await deliver(
      await aggregation([dead, await pausedIsm(), rejecting, notAnIsm, byRoot], 1),
    )
    expect(chosen(metadata, 5)).toEqual([false, false, false, false, true])
  })

  test('the mainnet shape waits while paused, and then passes', async () => {
    const { pausable, ism } = early.mainnet
    await pausable.write('pause')
    const message = await send(ism)
    await waiting(message, 'ism-paused')
    await pausable.write('unpause')
    const [none, inner] = decodeAggregationMetadata((await delivered(message)).metadata, 2)
    expect(none).toBe('0x')
    expect(chosen(inner, 2).filter(Boolean)).toHaveLength(1)
  })

  test('the mainnet shape takes the merkle root when the message’s own checkpoint is gone', async () => {
    for (const validator of validators) {
      validator.behave('latest-only')
      validator.pause()
    }
    const message = await send(early.mainnet.ism)
    await waiting(message, 'awaiting-signatures')
    await alpha.dispatch({ to: 404 })
    await devnet.waitForCheckpoints()
    for (const validator of validators) validator.resume()
    const [, inner] = decodeAggregationMetadata((await delivered(message)).metadata, 2)
    expect(chosen(inner, 2)).toEqual([true, false])
  })

  test('a storage aggregation is followed when its modules change', async () => {
    const ism = await beta.deployFromFactory('StorageAggregationIsm', [[dead], 1])
    const message = await send(ism)
    await waiting(message, 'awaiting-signatures')
    await ism.write('setModulesAndThreshold', [[dead, noop], 1])
    expect(chosen((await delivered(message)).metadata, 2)).toEqual([false, true])
  })
})

describe('limits', () => {
  test('nesting passes at the greatest depth, and is refused beyond it', async () => {
    let ism = byId
    for (let depth = 1; depth < LIMITS.depth; depth++) ism = await aggregation([noop, ism], 2)
    await deliver(ism)
    await waiting(await send(await routing(ism)), 'ism-too-deep')
  })

  test('a hundred and one modules pass, and a million paths are refused', async () => {
    await deliver(await aggregation(Array(100).fill(noop), 100))
    let ism = noop
    for (let depth = 0; depth < 6; depth++) ism = await aggregation(Array(10).fill(ism), 10)
    await waiting(await send(ism), 'ism-too-large')
  })

  test('the largest validator set passes, and a larger one is refused', async () => {
    const setOf = (size) => [
      ...Array.from({ length: size - 2 }, (_, n) => account(`absent ${n}`)),
      ...validators.slice(0, 2),
    ]
    await deliver(await beta.deployMultisigIsm('messageId', setOf(LIMITS.validators), 2))
    await waiting(
      await send(await beta.deployMultisigIsm('messageId', setOf(LIMITS.validators + 1), 2)),
      'ism-too-large',
    )
  })

  test('a cycle is named, and its message goes once it is broken', async () => {
    const ism = await routing(noop)
    await ism.write('set', [alpha.domainId, await aggregation([ism], 1)])
    const message = await send(ism)
    expect((await waiting(message, 'ism-cycle')).detail).toContain(ism.address.toLowerCase())
    await ism.write('set', [alpha.domainId, noop])
    await delivered(message)
  })
})
