import { expect, test, vi } from 'vitest'
import { blockOf } from '../../chains/evm/subscription.ts'
import { Pushes } from './pushes.ts'

const NOW = 10_000_000

function subscribed() {
  const subscription = { live: true, reconnect: vi.fn() }
  return { subscription, pushes: new Pushes(subscription) }
}

test('a subscription is relied on only while it is live, and all that it pushed is indexed', () => {
  const { subscription, pushes } = subscribed()
  expect(pushes.covers(5, NOW)).toBe(true)
  pushes.notePush(7, NOW)
  expect([pushes.covers(6, NOW), pushes.covers(7, NOW)]).toEqual([false, true])
  subscription.live = false
  expect(pushes.covers(7, NOW)).toBe(false)
})

test('a push may come a little after the query that showed its log', () => {
  const { subscription, pushes } = subscribed()
  pushes.noteEvent(7, NOW)
  pushes.notePush(7, NOW + 1_000)
  expect(pushes.covers(7, NOW + 60_000)).toBe(true)
  expect(subscription.reconnect).not.toHaveBeenCalled()
})

test('one that leaves out a log is made again, and is not relied on until it pushes or has rested', () => {
  const { subscription, pushes } = subscribed()
  pushes.noteEvent(7, NOW)
  expect([1, 6_000, 600_000, 606_000].map((ms) => pushes.covers(7, NOW + ms))).toEqual([
    false,
    false,
    false,
    true,
  ])
  expect(subscription.reconnect).toHaveBeenCalledOnce()
})

test.each([null, 'text', { blockNumber: 'soon' }, { blockNumber: '0xffffffff' }])(
  'a push of %j costs an hour of polls at most',
  (log) => {
    const { pushes } = subscribed()
    const block = blockOf(log)
    if (block !== undefined) pushes.notePush(block, NOW)
    expect(pushes.covers(7, NOW + 3_600_000)).toBe(true)
  },
)
