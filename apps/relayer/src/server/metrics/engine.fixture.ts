import { Events } from '../../core/events.ts'
import { newRecord } from '../../core/record.ts'
import { Transitions } from '../../core/transitions.ts'
import { paymentsOf } from '../../protocols/hyperlane/facts.ts'
import { reportIsmBuilds } from '../../protocols/hyperlane/ism-builds.ts'
import { createMetrics } from './metrics.ts'

export const DEFAULT_ISM = `0x${'d0'.repeat(20)}`
export const address = (n) => `0x${n.toString(16).padStart(40, '0')}`

const CHAINS = [
  {
    name: 'alpha',
    domainId: 1,
    reorgPeriod: 15,
    confirmations: 2,
    nativeToken: { decimals: 18, symbol: 'ETH' },
  },
  { name: 'beta', domainId: 2, reorgPeriod: 'finalized', nativeToken: { decimals: 6, symbol: 'USD' } },
].map((chain) => ({ ...chain, protocol: 'ethereum', blockTimeMs: 250, spendLimit: {} }))

/** The metrics of an engine with two chains, whose events, transitions and stored values a test makes up. */
export function meteredEngine() {
  const clock = { now: 1_000_000 }
  const stored = {
    counts: [],
    oldest: {},
    cursor: undefined,
    treeSize: 0,
    submitter: undefined,
    holder: undefined,
    slots: [],
    replicas: [],
  }
  const listeners = []
  const reads = []
  const problems = new Map()
  const defaultIsm = async (domain) => {
    reads.push(domain)
    return DEFAULT_ISM
  }
  const activity = () => ({ quietMs: 0, pace: 'moving' })
  const budgets = {}
  const chains = CHAINS.map((config) => ({
    name: config.name,
    config,
    activity,
    budget: { budgets: () => budgets[config.name] ?? [] },
  }))
  const find = (domain) => chains.find(({ config }) => config.domainId === domain)
  const events = new Events()
  reportIsmBuilds(events, defaultIsm)
  const registry = createMetrics({
    replica: 'this',
    events,
    config: { chains: CHAINS, dryRun: true },
    protocols: { named: () => ({ paid: paymentsOf }) },
    loops: { statuses: () => [] },
    network: {
      chains,
      find,
      chain: find,
      idleWaits: new Map(),
      nameOf: (domain) => find(domain).name,
      problem: (domain) => problems.get(domain),
    },
    store: {
      onChange: (listener) => listeners.push(listener),
      messages: {
        counts: async () => stored.counts,
        oldest: async (_to, _state, reason) => stored.oldest[reason],
      },
      index: () => ({ cursor: async () => stored.cursor, tree: { size: async () => stored.treeSize } }),
      lanes: () => ({ status: async () => stored.submitter, slots: async () => stored.slots }),
      costs: { recentSpend: async () => new Map([[2, [{ at: 0, spent: 1n, charges: 1 }]]]) },
      comparisons: { totals: async () => new Map() },
      leases: { holder: async () => stored.holder },
      deployment: { replicas: async () => stored.replicas },
      controls: { current: { paused: [] } },
    },
  })

  /** A new record, and `step('ready', call)` to take it through the real state machine. */
  function message(envelope = {}, facts = {}) {
    const transitions = new Transitions(66, () => clock.now)
    const fields = { protocol: 'hyperlane', originDomain: 1, destinationDomain: 2, nonce: 0, ...envelope }
    const subject = {
      record: newRecord(fields, facts, clock.now),
      step(name, ...args) {
        const change = transitions[name](subject.record, ...args)
        for (const listener of listeners) listener(change)
        subject.record = { ...change.record, state: change.state, progress: change.progress }
        return subject
      },
    }
    return subject
  }

  /** The samples of one name that have all these labels. */
  async function series(name, labels = {}) {
    const all = (await registry.getMetricsAsJSON()).flatMap((metric) =>
      metric.values.map((sample) => ({ name: sample.metricName ?? metric.name, ...sample })),
    )
    const wanted = Object.entries(labels)
    return all.filter(
      (sample) => sample.name === name && wanted.every(([key, text]) => sample.labels[key] === text),
    )
  }
  const values = async (name, labels) => (await series(name, labels)).map(({ value }) => value)

  return { budgets, registry, events, stored, clock, reads, problems, message, series, values }
}
