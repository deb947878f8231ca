import { Counter, Gauge, Histogram, Registry } from 'prom-client'
import manifest from '../../../../../package.json' with { type: 'json' }
import type { Snapshot, StoredChain } from './snapshot.ts'

export const VERSION: string = manifest.version

export type Labels<Name extends string> = Record<Name, string>
export type Recorder<Name extends string> = (labels: Labels<Name>, value: number) => void

export interface Definition<Name extends string> {
  name: string
  labels: readonly Name[]
  help: string
}

/** The labels whose value is a chain's name. */
const CHAIN_LABELS = ['chain', 'origin', 'destination', 'remote']

function seriesKey<Name extends string>({ labels: names }: Definition<Name>, labels: Labels<Name>): string {
  let key = ''
  for (const name of names) key += `${labels[name]}\n`
  return key
}

/** The Rust relayer puts these on all of its metrics but the lander's. */
function constantLabels(name: string, agent: string): Labels<string> {
  const applies = name.startsWith('hyperlane_') && !name.startsWith('hyperlane_lander_')
  return applies ? { agent, hyperlane_baselib_version: VERSION } : {}
}

/** Defines metrics on one registry. Every label of a metric must be given each time. */
export class Instruments {
  readonly registry: Registry = new Registry()
  readonly #snapshot: () => Promise<Snapshot | undefined>
  readonly #agent: string
  readonly #zeros: (() => void)[] = []
  readonly #removedChains = new Set<string | undefined>()

  constructor(snapshot: () => Promise<Snapshot | undefined>, agent: 'relayer' | 'validator' = 'relayer') {
    this.#agent = agent
    this.#snapshot = snapshot
  }

  /**
   * `add` adds 0 to the series that an alert reads: `increase` cannot see the step by which a series is born. It runs
   * now, and after each reload.
   */
  zeros(add: () => void): void {
    this.#zeros.push(add)
    add()
  }

  /** Starts the series of added chains, and ends those of removed ones. All others keep their counts. */
  followChains(relayed: readonly string[], removed: readonly string[]): void {
    for (const name of removed) this.#removedChains.add(name)
    for (const name of relayed) this.#removedChains.delete(name)
    for (const add of this.#zeros) add()
  }

  counter<Name extends string>(definition: Definition<Name>): Recorder<Name> {
    const constants = constantLabels(definition.name, this.#agent)
    // prom-client checks and hashes all labels at each increment, so a burst is added up here until a scrape.
    const sums = new Map<string, { labels: Labels<Name>; value: number | undefined }>()
    const counter: Counter = new Counter({
      ...this.#configuration(definition),
      collect: () => {
        for (const [key, sum] of sums) {
          if (this.#isRemoved(sum.labels)) {
            counter.remove({ ...constants, ...sum.labels })
            sums.delete(key)
          } else if (sum.value !== undefined) counter.inc({ ...constants, ...sum.labels }, sum.value)
          sum.value = undefined
        }
      },
    })
    return (labels, value) => {
      // A bad amount must fail neither the engine, whose listener this is, nor every later scrape.
      if (!(value >= 0 && Number.isFinite(value))) return
      const key = seriesKey(definition, labels)
      const sum = sums.get(key)
      if (sum) sum.value = (sum.value ?? 0) + value
      else sums.set(key, { labels, value })
    }
  }

  histogram<Name extends string>(definition: Definition<Name>, buckets: number[]): Recorder<Name> {
    const series = new Map<string, Labels<Name>>()
    const histogram: Histogram = new Histogram({
      ...this.#configuration(definition),
      buckets,
      collect: () => {
        for (const [key, labels] of series)
          if (this.#isRemoved(labels) && series.delete(key)) histogram.remove(labels)
      },
    })
    return (labels, value) => {
      series.set(seriesKey(definition, labels), labels)
      histogram.observe(labels, value)
    }
  }

  /**
   * `fill` reports every series anew at each scrape, and values with equal labels add up. Its snapshot is
   * `undefined` while Redis does not answer.
   */
  gauge<Name extends string>(
    definition: Definition<Name>,
    fill: (report: Recorder<Name>, snapshot: Snapshot | undefined) => void,
  ): void {
    const constants = constantLabels(definition.name, this.#agent)
    const gauge: Gauge = new Gauge({
      ...this.#configuration(definition),
      collect: async () => {
        const snapshot = await this.#snapshot()
        gauge.reset()
        // A gauge with no labels is reset to 0, which would pass for a reading.
        gauge.remove({})
        fill((labels, value) => {
          if (!this.#isRemoved(labels)) gauge.inc({ ...constants, ...labels }, value)
        }, snapshot)
      },
    })
  }

  /** A gauge that has no series while Redis does not answer, rather than old ones or zeros. */
  storedGauge<Name extends string>(
    definition: Definition<Name>,
    fill: (report: Recorder<Name>, snapshot: Snapshot) => void,
  ): void {
    this.gauge(definition, (report, snapshot) => snapshot && fill(report, snapshot))
  }

  /** A stored gauge with one series for each chain that has a value. Its one label is the chain's name. */
  chainGauge(
    { label = 'chain', ...definition }: { name: string; label?: string; help: string },
    read: (chain: StoredChain, snapshot: Snapshot) => number | undefined,
  ): void {
    this.storedGauge({ ...definition, labels: [label] }, (report, snapshot) => {
      for (const chain of snapshot.chains) {
        const value = read(chain, snapshot)
        if (value !== undefined) report({ [label]: chain.config.name }, value)
      }
    })
  }

  #isRemoved(labels: Partial<Labels<string>>): boolean {
    return this.#removedChains.size > 0 && CHAIN_LABELS.some((name) => this.#removedChains.has(labels[name]))
  }

  #configuration({ name, help, labels }: Definition<string>): {
    name: string
    help: string
    labelNames: string[]
    registers: Registry[]
  } {
    const labelNames = [...labels, ...Object.keys(constantLabels(name, this.#agent))]
    return { name, help, labelNames, registers: [this.registry] }
  }
}
