import { expect, test } from 'vitest'
import { EvidenceReader, firstBlockWhere } from './evidence.ts'
import { verdictOn } from './verdict.ts'

test.each([0, 1, 900, 998, 999, 1_000])(
  'a delivery in block %i is found without asking for much older state',
  async (block) => {
    const asked = []
    const isDone = async (at) => asked.push(at) > 0 && at >= block
    expect(await firstBlockWhere(isDone, 1_000)).toBe(block)
    expect(1_000 - Math.min(...asked)).toBeLessThanOrEqual(2 * (1_000 - block) + 1)
  },
)

/** An origin like Solana, whose source gives only final blocks. Block N has the time N seconds, on both chains. */
function verdictWith({ paidIn, stored = {}, simulateAt }) {
  const message = { id: '0x01', protocol: 'paid', originDomain: 1, destinationDomain: 2, block: 10 }
  const facts = { completion: { block: 100 }, ...stored }
  const record = { message, facts, progress: { timeline: [], spent: { gas: 0, wei: '0' } } }
  const payment = { block: paidIn, event: { kind: 'fact', id: '0x01', name: 'payment' } }
  const heights = [20, 20, 200]
  const timeOf = async (block) => block * 1_000
  const chain = {
    name: 'one',
    pollIntervalMs: 0,
    config: { spendLimit: {} },
    head: async () => ({ number: 200 }),
    finality: async () => ({ head: { number: heights.shift() } }),
    history: { timeOf },
    source: { timeOf, read: async (span) => ({ ...span, events: paidIn <= span.to ? [payment] : [] }) },
    tx: { market: async () => undefined, simulateAt },
  }
  const protocol = {
    paid: () => undefined,
    prepare: async () => ({ status: 'done', ifUndelivered: { status: 'ready', call: {} } }),
    judgeGas: async ({ facts }) => ('payment' in facts ? undefined : { reason: 'gas-unpaid' }),
  }
  const parts = {
    config: { skipTransactionGasLimitFor: [] },
    controls: () => ({ version: 0 }),
    network: { chain: () => chain },
    protocols: { of: () => protocol },
  }
  return new EvidenceReader(parts, new AbortController().signal).read(record).then(verdictOn)
}

const quote = { gas: 1, cost: 1n, maxCost: 1n, ceiling: { gas: 2 } }
const simulateAt = async (_call, _from, block) =>
  block === 99 ? { status: 'passes', quote } : { status: 'refused' }
const pruned = () => Promise.reject(new Error('missing trie node'))
const stored = { payment: {} }

test.each([
  ['paid with its dispatch', { paidIn: 10, simulateAt }, { outcome: 'later' }],
  ['paid in a block that is not final yet', { paidIn: 99, simulateAt }, { outcome: 'later' }],
  ['paid a moment after its delivery', { paidIn: 105, stored, simulateAt }, { outcome: 'unknown' }],
  [
    'paid long after its delivery',
    { paidIn: 150, stored, simulateAt },
    { outcome: 'missed', reason: 'gas-unpaid' },
  ],
  ['whose stored payment the RPC leaves out', { stored, simulateAt }, { outcome: 'unknown' }],
  ['never paid, on a chain with no past state', {}, { outcome: 'missed', reason: 'gas-unpaid' }],
  [
    'paid, on a chain with no past state',
    { paidIn: 10 },
    { detail: expect.stringContaining('no call on a past block') },
  ],
  [
    'paid, on a node that has pruned it',
    { paidIn: 10, simulateAt: pruned },
    { detail: expect.stringContaining('missing trie node') },
  ],
])('a message %s', async (_, setup, verdict) => {
  expect(await verdictWith(setup)).toMatchObject(verdict)
})
