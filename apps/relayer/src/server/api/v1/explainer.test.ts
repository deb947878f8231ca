import { expect, test, vi } from 'vitest'
import { KnownRoutes } from '../../../config/network/known-routes.ts'
import { envelope } from '../../../core/record.fixture.ts'
import { newRecord } from '../../../core/record.ts'
import { storedMessage } from '../../../core/stored-body.ts'
import { Explainer } from './explainer.ts'

const record = (number) => newRecord({ id: `0x${number}`, payload: '0x', bodyOffset: 0 }, {}, 0)
const config = { knownRoutes: async () => new KnownRoutes([]) }

test('explanations share work, run four at a time, and overflow into stored answers', async () => {
  let release
  const released = new Promise((resolve) => {
    release = resolve
  })
  const explain = vi.fn(({ message }) => released.then(() => ({ id: message.id })))
  const explainer = new Explainer({ config, network: { find: () => undefined, nameOf: String } }, explain)

  const numbers = Array.from({ length: 36 }, (_, at) => at)
  const accepted = [...numbers, 0].map((number) => explainer.live(record(number)))
  expect((await explainer.live(record(99))).incomplete).toContain('Too many')
  await vi.waitFor(() => expect(explain).toHaveBeenCalledTimes(4))

  release()
  expect((await Promise.all(accepted)).at(-1)).toEqual({ id: '0x0' })
  expect(explain).toHaveBeenCalledTimes(36)
  expect(await explainer.live(record(99))).toEqual({ id: '0x99' })
})

const long = envelope({ payload: `0x${'ab'.repeat(500)}`, bodyOffset: 77 })

test.each([
  ['has', [{ kind: 'message', message: long }], `0x${'ab'.repeat(423)}`, undefined],
  ['has lost', [], '0x', expect.stringContaining('did not give it')],
])('polls for a body that the origin %s cost one read', async (_, events, body, incomplete) => {
  const history = { transaction: vi.fn(async () => ({ events })), events: () => [] }
  const find = (domain) => (domain === long.originDomain ? origin : undefined)
  const origin = { history }
  const explainer = new Explainer({ config, network: { find, nameOf: String } })
  const unpaid = newRecord(storedMessage(long, 'waiting', 'gas-unpaid'), {}, 0)

  const answers = await Promise.all([explainer.stored(unpaid), explainer.stored(unpaid)])
  for (const answer of [...answers, await explainer.stored(unpaid)])
    expect([answer.body, answer.incomplete]).toEqual([body, incomplete])
  expect(history.transaction).toHaveBeenCalledTimes(1)
})
