import { expect, test, vi } from 'vitest'
import { newRecord } from '../../../core/record.ts'
import { Explainer } from './explainer.ts'

const record = (number) => newRecord({ id: `0x${number}`, payload: '0x', bodyOffset: 0 }, {}, 0)

test('explanations share work, run four at a time, and overflow into stored answers', async () => {
  let release
  const released = new Promise((resolve) => {
    release = resolve
  })
  const explain = vi.fn(({ message }) => released.then(() => ({ id: message.id })))
  const explainer = new Explainer({ network: { find: () => undefined, nameOf: String } }, explain)

  const numbers = Array.from({ length: 36 }, (_, at) => at)
  const accepted = [...numbers, 0].map((number) => explainer.live(record(number)))
  expect((await explainer.live(record(99))).incomplete).toContain('Too many')
  await vi.waitFor(() => expect(explain).toHaveBeenCalledTimes(4))

  release()
  expect((await Promise.all(accepted)).at(-1)).toEqual({ id: '0x0' })
  expect(explain).toHaveBeenCalledTimes(36)
  expect(await explainer.live(record(99))).toEqual({ id: '0x99' })
})
