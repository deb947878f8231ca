import { expect, test, vi } from 'vitest'
import { RequestQueue } from './request-queue.ts'

test('requests take turns, one too many is refused, and one whose client has left costs nothing', async () => {
  const queue = new RequestQueue('listing', { running: 1, queued: 2 })
  let finish
  const first = queue.inTurn(() => new Promise((resolve) => (finish = resolve)))
  await vi.waitFor(() => expect(finish).toBeDefined())
  const [forGone, forNext] = [vi.fn(), vi.fn(async () => 'next')]
  const socket = { destroyed: false }
  const waiting = Promise.allSettled([queue.inTurn(forGone, { socket }), queue.inTurn(forNext)])
  expect(() => queue.inTurn(forNext)).toThrow('Too many requests are listing.')
  expect(forNext).not.toHaveBeenCalled()

  socket.destroyed = true
  finish()
  await first
  expect(await waiting).toMatchObject([{ status: 'rejected' }, { value: 'next' }])
  expect(forGone).not.toHaveBeenCalled()
})
