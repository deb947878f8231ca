import { expect, test } from 'vitest'
import { RpcError } from '../../../core/rpc-error.ts'
import { PriorityFees } from './priority-fees.ts'

const sealevel = { priorityFeeOracle: { type: 'recent' }, priorityFeePercent: 110, maxPriorityFee: 5_000n }

/** Each call is for a new market, so the node is asked again. It gives these lowest prices, or fails. */
function offers() {
  let lowest
  let markets = 0
  const request = async () => {
    if (!lowest) throw new RpcError('other', 'Method not found')
    return lowest.map((prioritizationFee) => ({ prioritizationFee }))
  }
  const fees = new PriorityFees({ config: { sealevel }, log: { warn() {}, info() {}, debug() {} }, request })
  return (prices) => {
    lowest = prices
    return fees.price([], `${markets++}`)
  }
}

test.each([
  ['no blocks', [], 0n],
  ['one dear block in four', [0n, 900n, 0n, 0n], 0n],
  ['a busy chain', [1_000n, 4_000n, 20n, 300n], 1_100n],
  ['prices above the cap', [10n ** 12n], 5_000n],
  ['a node that does not say', undefined, 0n],
])('the offer for %s', async (_, lowest, price) => {
  expect(await offers()(lowest)).toBe(price)
})

test('the last price stands while the node does not say', async () => {
  const offer = offers()
  expect([await offer([1_000n]), await offer(undefined)]).toEqual([1_100n, 1_100n])
})

test.each([1_000n, 10n ** 12n])(
  'its own offers do not keep up the price after a peak of %i',
  async (peak) => {
    const offer = offers()
    const own = await offer([peak])
    expect(await offer([own, own, own, 10n])).toBe(11n)
  },
)
