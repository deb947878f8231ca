import { afterEach, expect, test, vi } from 'vitest'
import { KnownRoutes } from '../../config/network/known-routes.ts'
import { NO_CONTROLS } from '../../core/controls.ts'
import { Protocols } from '../../core/protocol.ts'
import { newRecord } from '../../core/record.ts'
import { explainRecord, SURVEY_MS } from './explain.ts'

const message = {
  id: '0x01',
  protocol: 'other',
  originDomain: 1,
  destinationDomain: 2,
  payload: '0xabcd',
  bodyOffset: 1,
}
const fresh = newRecord(message, {}, 0)
const reverted = { detail: 'It reverts: error 0xdead.', revert: '0xdead' }
const waiting = (progress) => ({
  ...fresh,
  state: 'waiting',
  reason: 'stored',
  progress: { ...fresh.progress, ...progress },
})

function contextWith(prepare) {
  const lanes = () => ({ status: async () => undefined })
  const filters = { whitelist: [], blacklist: [], addressBlacklist: [], gasPaymentEnforcement: [] }
  return {
    config: { ...filters, protocols: {}, knownRoutes: async () => new KnownRoutes([]) },
    controls: () => NO_CONTROLS,
    network: { find: () => ({}), nameOf: String, signers: () => [] },
    protocols: new Protocols([{ name: 'other', prepare, revertText: (data) => `error ${data}` }]),
    store: { controls: { current: NO_CONTROLS }, lanes, deployment: { replicas: async () => [] } },
  }
}

afterEach(() => vi.useRealTimers())

test('a survey that never ends leaves the stored part, and says so', async () => {
  vi.useFakeTimers()
  const explaining = explainRecord(
    waiting(reverted),
    contextWith(() => new Promise(() => {})),
  )
  await vi.advanceTimersByTimeAsync(SURVEY_MS)
  expect(await explaining).toMatchObject({
    reason: 'stored',
    body: '0xcd',
    revert: { text: 'error 0xdead' },
    incomplete: expect.stringContaining('no full answer within 14 s'),
  })
})

test('the stored state stands, whatever the chains say now', async () => {
  const explanation = await explainRecord(
    waiting({}),
    contextWith(async () => ({ status: 'done' })),
  )
  expect(explanation).toMatchObject({ state: 'waiting', reason: 'stored', outlook: { status: 'delivered' } })
})

test('a revert that is no longer the cause is left out', async () => {
  const record = waiting({ ...reverted, detail: 'Nobody has paid.' })
  const context = contextWith(async () => ({ status: 'waiting', wait: { reason: 'stored' } }))
  expect((await explainRecord(record, context)).revert).toBeUndefined()
})
