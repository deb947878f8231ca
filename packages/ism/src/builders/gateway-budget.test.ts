import { sleep } from '@ferry/io/timing'
import { encodeErrorResult, parseAbi, toHex } from 'viem'
import { expect, test, vi } from 'vitest'
import { address, FakeChain, requestOn } from '../chain.fixture.ts'
import { useFakeClock } from '../clock.fixture.ts'
import { BuilderRegistry } from '../registry/registry.ts'

useFakeClock()

const LOOKUP = parseAbi(['error OffchainLookup(address, string[], bytes, bytes4, bytes)'])
const DAY_MS = 86_400_000

/** One ISM, whose one gateway takes signed requests and always says "pending". */
function setUp() {
  const chain = new FakeChain()
  const ism = chain.ism(7, {
    getOffchainVerifyInfo: (message) => ({
      revert: encodeErrorResult({
        abi: LOOKUP,
        args: [address(1), ['https://gateway.test/'], message, '0x00000000', '0x'],
      }),
    }),
  })
  const fetch = vi.fn(async () => ({ outcome: 'response', status: 200, body: '{"status":"pending"}' }))
  const signHash = vi.fn(async (hash) => hash)
  const registry = new BuilderRegistry()
  const build = (nonce, { recipient = 0, sender = 0, ...overrides } = {}) => {
    const request = requestOn(chain, { fetch, leafIndex: nonce, ...overrides })
    request.message.recipient = toHex(recipient, { size: 32 })
    request.message.sender = toHex(sender, { size: 32 })
    request.destination.signHash = signHash
    return registry.build(ism, request)
  }
  return { build, fetch, signHash }
}

test('a day of "pending" costs one signature, no retry, and ever fewer requests', async () => {
  const { build, fetch, signHash } = setUp()
  const pauses = []
  for (let ageMs = 0; ageMs < DAY_MS; ageMs += pauses.at(-1)) {
    const { reason, wakes } = await build(0, { ageMs })
    expect([reason, ...wakes.map(({ on }) => on)]).toEqual(['gateway-pending', 'poll'])
    pauses.push(wakes[0].afterMs)
    await sleep(pauses.at(-1))
  }
  expect([pauses[0], pauses.at(-1)]).toEqual([2_000, 600_000])
  expect(fetch.mock.calls.length).toBeLessThan(300)
  expect(signHash).toHaveBeenCalledOnce()
  expect(fetch.mock.lastCall[0].json.signature).toBe(signHash.mock.lastCall[0])
})

test('a signature that failed is asked for again', async () => {
  const { build, signHash } = setUp()
  signHash.mockRejectedValueOnce(new Error('KMS is away'))
  await expect(build(0)).rejects.toThrow('KMS is away')
  expect(await build(0)).toMatchObject({ reason: 'gateway-pending' })
})

test('a gateway has a cap, and a new message is never held by it', async () => {
  const { build, fetch } = setUp()
  const flood = async (recipient) => {
    for (let builds = 0; builds < 210; builds++) await build(recipient, { recipient })
  }
  for (let recipient = 1; recipient <= 4; recipient++) await flood(recipient)
  expect(fetch).toHaveBeenCalledTimes(200 + 4)
  expect(await build(1, { recipient: 1 })).toMatchObject({
    reason: 'gateway-busy',
    detail: expect.stringContaining('gateway.test: over the limit of 50'),
    wakes: [{ on: 'poll' }],
  })
  await build(5, { recipient: 5 })
  expect(fetch).toHaveBeenCalledTimes(200 + 5)
  await sleep(1_000)
  for (let recipient = 1; recipient <= 5; recipient++) await flood(recipient)
  expect(fetch).toHaveBeenCalledTimes(200 + 5 + 50)
})

test.each([
  ['one recipient', 1, (n) => ({ recipient: n })],
  ['two recipients', 2, (n) => ({ recipient: n })],
  ['twenty recipients', 20, (n) => ({ recipient: n })],
  ['senders to its own recipient', 2, (n) => ({ sender: n })],
])('an app keeps its share of a gateway that is flooded by %s', async (_, count, partiesOf) => {
  const { build } = setUp()
  const reasons = []
  for (let second = 0; second < 16; second++) {
    for (let n = 0; n < 80; n++) await build(1 + (n % count), partiesOf(1 + (n % count)))
    reasons.push((await build(0)).reason)
    await sleep(1_000)
  }
  expect(reasons.slice(8)).toEqual(Array(8).fill('gateway-pending'))
})
