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

  constructor(snapshot: () => Promise<Snapshot | undefined>, agent: 'relayer' | 'validator' = 'relayer') {
    this.#agent = agent
    this.#snapshot = snapshot
  }

  /** Add 0 to a series that an alert reads: `increase` cannot see the step by which a series is born. */
  counter<Name extends string>(definition: Definition<Name>): Recorder<Name> {
    const constants = constantLabels(definition.name, this.#agent)
    // prom-client checks and hashes all labels at each increment, so a burst is added up here until a scrape.
    const sums = new Map<string, { labels: Labels<Name>; value: number }>()
    const counter: Counter = new Counter({
      ...this.#configuration(definition),
      collect: () => {
        for (const { labels, value } of sums.values()) counter.inc({ ...constants, ...labels }, value)
        sums.clear()
      },
    })
    return (labels, value) => {
      // A bad amount must fail neither the engine, whose listener this is, nor every later scrape.
      if (!(value >= 0 && Number.isFinite(value))) return
      let key = ''
      for (const name of definition.labels) key += `${labels[name]}\n`
      const sum = sums.get(key)
      if (sum) sum.value += value
      else sums.set(key, { labels, value })
    }
  }

  histogram<Name extends string>(definition: Definition<Name>, buckets: number[]): Recorder<Name> {
    const histogram = new Histogram({ ...this.#configuration(definition), buckets })
    return (labels, value) => histogram.observe(labels, value)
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
        fill((labels, value) => gauge.inc({ ...constants, ...labels }, value), snapshot)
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
