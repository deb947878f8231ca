import { expect, onTestFinished, test, vi } from 'vitest'
import { NO_CONTROLS } from '../../core/controls.ts'
import { newRecord } from '../../core/record.ts'
import { GasEnforcement } from './gas-enforcement.ts'

const [UP, DOWN, HANGING, DESTINATION] = [1, 2, 3, 4]

function setUp(policy = {}) {
  const leastCost = vi.fn(async () => 100n)
  const rates = {
    [UP]: vi.fn(async () => ({ origin: 1n, destination: 1n })),
    [DOWN]: () => Promise.reject(new Error('connection refused')),
    [HANGING]: () => new Promise(() => {}),
  }
  const origin = { config: { name: 'alpha', nativeToken: { decimals: 0, symbol: 'A' } } }
  const gas = new GasEnforcement({
    config: {
      gasPaymentEnforcement: [{ policy: { type: 'breakEven', margin: 1, ...policy }, matchingList: [] }],
    },
    network: { chain: () => origin },
    hyperlane: new Map(),
    controls: () => NO_CONTROLS,
    contracts: (domain) => ({ exchangeRate: rates[domain], leastCost }),
  })
  return { gas, leastCost, rate: rates[UP] }
}

function paid(wei, originDomain = UP) {
  const facts = { 'payment:0x01:0': { destination: DESTINATION, gas: '1', wei: `${wei}` } }
  return newRecord({ originDomain, destinationDomain: DESTINATION }, facts, Date.now())
}

test('payments that could cover no delivery are held, for one read of the rate and one of the fees', async () => {
  const { gas, leastCost, rate } = setUp()
  const waits = await Promise.all(Array.from({ length: 500 }, () => gas.belowLeastCost(paid(99))))
  for (const wait of waits)
    expect(wait).toMatchObject({ reason: 'unprofitable', remedy: expect.stringContaining('at least 1 more') })
  expect(await gas.belowLeastCost(paid(100))).toBeUndefined()
  expect([rate.mock.calls.length, leastCost.mock.calls.length]).toEqual([1, 1])
})

test.each([
  ['is down', DOWN],
  ['hangs', HANGING],
])("an origin that %s makes its own messages wait, and no other origin's", async (_, origin) => {
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] })
  onTestFinished(() => vi.useRealTimers())
  const { gas } = setUp()
  const verdicts = Promise.all([origin, UP].map((domain) => gas.judge(paid(500, domain), 1, 500n)))
  await vi.advanceTimersByTimeAsync(2_000)
  expect(await verdicts).toEqual([expect.objectContaining({ reason: 'rpc-unavailable' }), undefined])
})

test("a rule's own rate takes the place of the paymaster's, which is then not read", async () => {
  const { gas } = setUp({ exchangeRate: 2.5 })
  expect(await gas.judge(paid(1_249, DOWN), 1, 500n)).toMatchObject({ reason: 'unprofitable' })
  expect(await gas.judge(paid(1_250, DOWN), 1, 500n)).toBeUndefined()
})
