import { expect, test, vi } from 'vitest'
import { NO_CONTROLS } from '../../core/controls.ts'
import { envelope } from '../../core/record.fixture.ts'
import { COMPLETION_FACT } from '../../core/record.ts'
import { diagnoseIdleChain, heldBy, IdleWatch, isIdle } from './idle-chain.ts'

const message = envelope()
const LOCAL = 'http://127.0.0.1:8545/'
const REMOTE = 'https://rpc.example.org/'
const policy = {
  config: { whitelist: [], blacklist: [], addressBlacklist: [], protocols: {} },
  controls: () => NO_CONTROLS,
  network: { find: (domain) => domain !== 999 },
  protocols: { named: () => true },
}
const sent = (block, fields = {}) => ({
  block,
  event: { kind: 'message', message: { ...message, ...fields } },
})
const fact = (block, id, name) => ({ block, event: { kind: 'fact', id, name } })

function chainWith({ url = LOCAL, reorgPeriod = 3, events = [sent(9)], ageMs = 60_000, activity = {} }) {
  return {
    name: 'alpha',
    config: { name: 'alpha', rpcUrls: [{ url }], reorgPeriod, blockTimeMs: 1_000 },
    source: {
      blockHash: vi.fn(),
      timeOf: async () => Date.now() - ageMs,
      read: vi.fn(async (span) => ({ ...span, events })),
    },
    head: vi.fn(async () => ({ number: 10 })),
    finality: vi.fn(async () => ({ height: 7 })),
    activity: () => ({ head: 10, quietMs: 60_000, pace: 'idle', ...activity }),
  }
}

function watchOf(chain) {
  const [report, log] = [vi.fn(), { warn: vi.fn() }]
  return { watch: new IdleWatch(chain, policy, log, report), report, log }
}

test('a dispatch and a payment are held back, and a delivery or a message for someone else is not', () => {
  const events = [
    sent(8),
    fact(8, message.id, 'leaf'),
    fact(9, '0xaa', 'payment'),
    fact(10, '0xbb', COMPLETION_FACT),
    sent(10, { id: '0xcc', destinationDomain: 999 }),
    fact(10, '0xcc', 'leaf'),
  ]
  expect(heldBy(events, policy)).toEqual({ ids: [message.id, '0xaa'], lastBlock: 9 })
})

test.each([
  ['moves', { activity: { pace: 'moving', quietMs: 900 } }],
  ['is remote and between two slow blocks', { url: REMOTE, activity: { quietMs: 12_000 } }],
  ['is remote and has halted', { url: REMOTE, activity: { pace: 'overdue' } }],
])('nothing is asked of a chain that %s', async (_, state) => {
  const chain = chainWith(state)
  await watchOf(chain).watch.step()
  for (const ask of [chain.head, chain.finality, chain.source.read]) expect(ask).not.toHaveBeenCalled()
})

test('a head that rests is read and logged once, and the report ends when the chain moves', async () => {
  const activity = {}
  const chain = chainWith({ activity })
  const { watch, report, log } = watchOf(chain)
  await watch.step()
  await watch.step()
  expect(chain.source.read.mock.calls).toEqual([[{ from: 8, to: 10 }, { end: 'oldest' }]])
  expect(log.warn.mock.calls).toEqual([[expect.stringMatching(/reorgPeriod is 3.* Mine 2 more blocks\./)]])
  Object.assign(activity, { head: 12, quietMs: 0, pace: 'moving' })
  await watch.step()
  expect(report.mock.calls).toEqual([[expect.objectContaining({ ids: [message.id] })], [undefined]])
})

test('a remote chain with a young head is not watched, and not idle', async () => {
  const chain = chainWith({ url: REMOTE, ageMs: 12_000 })
  expect(await isIdle(chain)).toBe(false)
  expect(chain.head).toHaveBeenCalledOnce()
})

test.each([
  [{}, ['problem']],
  [{ url: REMOTE }, ['problem']],
  [{ events: [] }, ['warning']],
  [{ url: REMOTE, events: [] }, []],
  [{ reorgPeriod: 0 }, []],
])('the doctor on an idle chain with %j', async (state, statuses) => {
  expect((await diagnoseIdleChain(chainWith(state), policy)).map(({ status }) => status)).toEqual(statuses)
})
