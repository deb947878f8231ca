import { expect, onTestFinished, test, vi } from 'vitest'
import { RpcError } from '../../../core/rpc-error.ts'
import { MarketWatch } from './market.ts'

/** A market whose suggestion, made at a base fee of 10, has grown old. */
async function oldMarket(prices) {
  vi.useFakeTimers({ toFake: ['performance'] })
  onTestFinished(() => vi.useRealTimers())
  const asked = []
  const suggestedPrice = async (method) => {
    asked.push(method)
    if (prices[method] === undefined) throw new RpcError('other', 'no such method')
    return prices[method]
  }
  const market = new MarketWatch({ config: { transactionOverrides: {} }, suggestedPrice })
  await market.at({ baseFee: 10n })
  vi.advanceTimersByTime(16_000)
  asked.length = 0
  return { market, asked }
}

test('a refresh asks before the head has come, and the pass shares its call', async () => {
  const prices = { eth_maxPriorityFeePerGas: 1n }
  const { market, asked } = await oldMarket(prices)
  prices.eth_maxPriorityFeePerGas = 2n
  market.refresh(new Promise(() => {}))
  expect(asked).toHaveLength(1)
  expect(await market.at({ baseFee: 10n })).toEqual({ baseFee: 10n, suggested: 2n })
  expect(asked).toHaveLength(1)
})

test('a tip that is worked out from the gas price goes by the new base fee', async () => {
  const prices = { eth_gasPrice: 11n }
  const { market } = await oldMarket(prices)
  prices.eth_gasPrice = 53n
  market.refresh(Promise.resolve({ baseFee: 50n }))
  expect(await market.at({ baseFee: 50n })).toEqual({ baseFee: 50n, suggested: 3n })
})
