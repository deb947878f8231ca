import { encodeErrorResult, parseAbi, toHex } from 'viem'
import { expect, test, vi } from 'vitest'
import { address, FakeChain, requestOn } from '../chain.fixture.ts'
import { useFakeClock } from '../clock.fixture.ts'
import { BuilderRegistry } from '../registry/registry.ts'
import { sleep } from '../timing.ts'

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
  const build = (nonce, { recipient = 0, ...overrides } = {}) => {
    const request = requestOn(chain, { fetch, leafIndex: nonce, ...overrides })
    request.message.recipient = toHex(recipient, { size: 32 })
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

test('a gateway has a cap, of which one recipient gets half, and a new message is never held by it', async () => {
  const { build, fetch } = setUp()
  const flood = async (recipient) => {
    const before = fetch.mock.calls.length
    for (let builds = 0; builds < 110; builds++) await build(recipient, { recipient })
    return fetch.mock.calls.length - before
  }
  expect([await flood(1), await flood(2), await flood(3)]).toEqual([101, 101, 1])
  expect(await build(1, { recipient: 1 })).toMatchObject({
    reason: 'gateway-busy',
    detail: expect.stringContaining('gateway.test: over the limit of 50'),
    wakes: [{ on: 'poll' }],
  })
  await sleep(1_000)
  expect(await flood(1)).toBe(25)
})
