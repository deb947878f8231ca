import { expect, test } from 'vitest'
import { HEX_IDS } from '../../../core/chain-ids.ts'
import { Network } from '../../../core/network.ts'
import { envelope, record, word } from '../../../core/record.fixture.ts'
import { legReport } from './route-report.ts'

const NOW = 1_000_000
const chains = ['alpha', 'beta'].map((name, at) => ({
  name,
  ids: HEX_IDS,
  config: { domainId: at + 1, nativeToken: { symbol: 'ETH', decimals: 18 } },
}))
const network = new Network(chains)
for (const chain of chains) await network.join(chain)
const leg = (domain) => ({
  domain,
  router: word('aa'),
  symbol: 'USDC',
  decimals: 6,
  scale: { numerator: 1n, denominator: 1n },
  standard: 'EvmHypCollateral',
})
const PATH = { route: {}, from: leg(1), to: leg(2) }

function transfer(state, { progress, ...fields } = {}) {
  const plain = record({ state, ...fields })
  return {
    record: { ...plain, progress: { ...plain.progress, ...progress } },
    leg: PATH.from,
    units: 1_500_000n,
  }
}

const reportOf = (transfers, more) => legReport(PATH, { transfers, paused: [], now: NOW, ...more }, network)

test('what waits is summed, and a wait that every transfer has blocks only once it has lasted', () => {
  const oldest = { message: envelope({ id: '0x01' }), seenAt: 5, progress: { detail: 'It is the oldest.' } }
  const report = reportOf([
    transfer('waiting', { reason: 'awaiting-signatures', seenAt: NOW - 1_000 }),
    transfer('skipped', { reason: 'denied' }),
    transfer('skipped', { reason: 'origin-reorg', orphaned: true }),
    transfer('parked', { reason: 'awaiting-signatures', seenAt: NOW - 1_000 }),
    transfer('waiting', { reason: 'awaiting-signatures', ...oldest }),
    transfer('ready', { seenAt: NOW }),
  ])
  expect(report.waiting).toEqual({ transfers: 4, amount: '6', oldest: { id: '0x01', since: 5 } })
  expect(report.blockers).toMatchObject([
    { reason: 'awaiting-signatures', transfers: 2, detail: 'It is the oldest.' },
    { reason: 'denied', transfers: 1 },
  ])
})

test('the median leaves out what was delivered before Ferry saw it, and failed attempts count as spending', () => {
  const delivered = (by, seconds, ...states) => {
    const timeline = [
      ...states.map((state) => ({ state, at: 0 })),
      { state: 'delivered', at: seconds * 1_000 },
    ]
    return transfer('final', {
      progress: { timeline, delivery: { by }, spent: { wei: by === 'ferry' ? '10' : '0' } },
    })
  }
  const report = reportOf([
    delivered('ferry', 2, 'pending'),
    delivered('ferry', 100, 'pending'),
    delivered('ferry', 4, 'pending'),
    delivered('other', 9, 'pending', 'waiting'),
    delivered('other', 0, 'pending'),
    transfer('waiting', { progress: { spent: { wei: '3' } } }),
  ])
  expect([report.delivered, report.spent.wei]).toEqual([{ transfers: 5, medianSeconds: 6.5 }, '33'])
})

test("a pause and the chains' problems block a leg that has no transfer yet", () => {
  const diagnoses = ['ok', 'warning', 'problem'].map((status) => ({ status, check: status, detail: '' }))
  const { blockers, checkedAt } = reportOf([], { paused: [2], checked: { at: 7, diagnoses } })
  expect(blockers).toMatchObject([{ reason: 'chain-paused', transfers: 0 }, { reason: 'problem' }])
  expect(checkedAt).toBe(7)
})
