import { encodeErrorResult, parseAbi } from 'viem'
import { expect, test } from 'vitest'
import { address, FakeChain, requestOn } from '../chain.fixture.ts'
import { useFakeClock } from '../clock.fixture.ts'
import { BuilderRegistry } from '../registry/registry.ts'

useFakeClock()

const LOOKUP = parseAbi(['error OffchainLookup(address, string[], bytes, bytes4, bytes)'])
const json = (body, status = 200) => ({ outcome: 'response', status, body: JSON.stringify(body) })
const REFUSED = { outcome: 'refused', detail: 'private' }

/** Gateway N gives `replies[N]`. The ISM accepts only 0x600d. */
async function lookUp(replies, mode = 'quick') {
  const chain = new FakeChain()
  const urls = replies.map((_, n) => `https://gateway.test/${n}/api-key/{data}`)
  const revert = encodeErrorResult({ abi: LOOKUP, args: [address(1), urls, '0xab', '0x00000000', '0x'] })
  const ism = chain.ism(7, { getOffchainVerifyInfo: () => ({ revert }), verify: (data) => data === '0x600d' })
  const asked = []
  const fetch = async ({ url }) => {
    asked.push(Number(url.split('/')[3]))
    return replies[asked.at(-1)]
  }
  const registry = new BuilderRegistry()
  const build = () => registry.build(ism, requestOn(chain, { fetch, mode }))
  return { ...(await build()), asked, again: build }
}

test('gateways are asked in order, until one gives hex data', async () => {
  const good = json({ data: '0x600D' })
  const replies = [REFUSED, json({ data: '0x01' }, 500), json({ data: 'soon' }), json(null), good, good]
  expect(await lookUp(replies)).toMatchObject({ metadata: '0x600d', asked: [0, 1, 2, 3, 4] })
})

test('after a failure, a wrong answer does not hide a right one', async () => {
  expect(await lookUp([json({ data: '0x0bad' }), json({ data: '0x600d' })], 'fresh')).toMatchObject({
    metadata: '0x600d',
  })
})

test.each([
  ['gateway-pending', [json({ status: 'PENDING' })]],
  ['gateway-pending', [json({}, 500), json({ error: 'Attestation is pending' }, 500)]],
  ['gateway-pending', [json({ error: 'CCTP attestation not found' }, 404)]],
  ['gateway-failed', [REFUSED, json({ error: 'no' }, 400)]],
  ['gateway-failed', []],
  ['gateway-refused', [REFUSED, REFUSED]],
])('%s (case %#) never shows a URL’s path', async (reason, replies) => {
  const result = await lookUp(replies)
  expect(result.reason).toBe(reason)
  expect(JSON.stringify(result)).not.toContain('api-key')
})

test('only the first ten gateways are asked', async () => {
  expect((await lookUp(Array(50).fill(REFUSED))).asked).toHaveLength(10)
})

test('a slow gateway frees the caller, and a later build takes its answer', async () => {
  let answer: (reply: unknown) => void
  const { reason, asked, again } = await lookUp([
    new Promise((resolve) => {
      answer = resolve
    }),
  ])
  expect([reason, (await again()).reason]).toEqual(['gateway-pending', 'gateway-pending'])
  answer(json({ data: '0x600d' }))
  expect(await again()).toMatchObject({ metadata: '0x600d' })
  expect(asked).toEqual([0])
})
