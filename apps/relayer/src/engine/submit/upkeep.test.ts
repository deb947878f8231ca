import { expect, test } from 'vitest'
import { Tasks } from './tasks.ts'
import { Upkeep } from './upkeep.ts'

/** An upkeep with no lane, on a chain whose fees a test sets. `after` gives the price that it then publishes. */
function watching(node) {
  let now = 0
  let published
  const calls = []
  const clock = { uptime: () => now, now: () => now }
  const ask = async (name, answer) => {
    calls.push(name)
    if (node.isDown) throw new Error('down')
    return answer
  }
  const parts = {
    clock,
    tasks: new Tasks(clock),
    limits: {},
    ledger: { unmined: [] },
    signals: { isAwaited: async () => false },
    chain: {
      config: { domainId: 2 },
      head: () => ask('head'),
      activity: () => ({ baseFee: node.baseFee }),
      tx: { ordering: {}, market: () => ask('market', { gasPrice: node.baseFee ?? node.price }) },
    },
    transactions: {
      takeResyncRequest: async () => false,
      async publishStatus({ gasPrice }) {
        published = gasPrice
      },
    },
  }
  const upkeep = new Upkeep({ parts, lanes: [] })
  const after = async (seconds) => {
    now += seconds * 1_000
    await upkeep.step().catch(() => undefined)
    return published
  }
  return { after, calls }
}

test('the published price follows the base fee of the newest head, with no call for the market', async () => {
  const node = { baseFee: 7_000_000n }
  const { after, calls } = watching(node)
  expect(await after(0)).toBe('7000000')
  node.baseFee = 7n
  expect([await after(1), await after(209)]).toEqual(['7', '7'])
  expect(calls).toEqual(['market', 'head', 'head'])
})

test('with no base fee it is read each minute, and is left out once the RPC has long failed', async () => {
  const node = { price: 100n }
  const { after } = watching(node)
  expect(await after(0)).toBe('100')
  node.price = 5n
  expect([await after(59), await after(1)]).toEqual(['100', '5'])
  node.isDown = true
  expect([await after(60), await after(60)]).toEqual(['5', undefined])
})
