// The one place where a relayer's parts are put together: at a start, at a reload, and after a revert in the library.
import { randomBytes } from 'node:crypto'
import { setMaxListeners } from 'node:events'
import { hostname } from 'node:os'
import { sleep, within } from '@ferry/io/timing'
import type { Registry } from 'prom-client'
import type { ChainConfig, Config, Environment, RedisTarget } from '../config/types.ts'
import type { ChainDriver } from '../core/chain-driver.ts'
import type { Controls } from '../core/controls.ts'
import { Events } from '../core/events.ts'
import { Network } from '../core/network.ts'
import { type Protocol, Protocols } from '../core/protocol.ts'
import { Transitions } from '../core/transitions.ts'
import type { EngineParts } from '../engine/engine-parts.ts'
import { explainOutage } from '../engine/health.ts'
import { Relayer } from '../engine/relayer.ts'
import type { OpenedChain } from '../protocols/chain-kind.ts'
import { type BuildProtocols, loadProtocols } from '../protocols/configured.ts'
import { reportIsmBuilds } from '../protocols/hyperlane/ism-builds.ts'
import { HYPERLANE } from '../protocols/hyperlane/names.ts'
import { recordValidatorSets } from '../protocols/hyperlane/validators/record-sets.ts'
import { createMetrics } from '../server/metrics/metrics.ts'
import { runWebhooks } from '../server/webhooks/webhooks.ts'
import { Store } from '../store/store.ts'
import type { Logger } from '../support/log.ts'
import { Loops } from '../support/loops.ts'
import { openChain } from './chain-kinds.ts'

/** Whatever is cut off after this is picked up as it would be after a crash. */
export const DRAIN_MS = 8_000
/** Other chains' work may be in the middle of a request through what a reload has replaced. */
const RETIRE_MS = 10_000

export interface Surroundings {
  log: Logger
  env: Environment
  cwd: string
}

/** What a config is built into. Until it is installed, it touches nothing that runs. */
export interface Draft {
  config: Config
  chains: OpenedChain[]
  buildProtocols: BuildProtocols
}

const driversOf = (chains: readonly OpenedChain[]): ChainDriver[] => chains.map(({ driver }) => driver)

export async function closeAll(parts: readonly (ChainDriver | Protocol)[]): Promise<void> {
  await Promise.allSettled(parts.map((part) => part.close()))
}

/** The store, the events and the metrics last as long as the engine. Drivers and protocols are replaced within it. */
export class Engine {
  readonly parts: EngineParts
  readonly relayer: Relayer
  readonly metrics: Registry
  readonly #surroundings: Surroundings
  readonly #stopping = new AbortController()
  readonly #draining = new AbortController()
  #chains: readonly OpenedChain[] = []
  #notifying: Promise<void> | undefined

  private constructor(given: Config, redis: RedisTarget, surroundings: Surroundings) {
    const { log, env } = surroundings
    const config = { ...given }
    const replica = `${hostname()}-${process.pid}-${randomBytes(2).toString('hex')}`
    const [events, network, protocols] = [new Events(), new Network([]), new Protocols([])]
    const store = new Store(redis, config.redisPrefix, replica)
    const controls = (): Controls => store.controls.current
    store.countPaymentsWith((record) => protocols.named(record.message.protocol)?.paid?.(record).wei ?? 0n)
    reportIsmBuilds(events, (domain) => this.#defaultIsm(domain))
    recordValidatorSets(events, store.validatorSets)
    this.#surroundings = surroundings
    setMaxListeners(0, this.#stopping.signal)
    this.parts = {
      replica,
      config,
      log,
      events,
      loops: new Loops(log, explainOutage),
      store,
      network,
      protocols,
      transitions: new Transitions(config.maxMessageRetries),
      controls,
      searchChains: async (...query) =>
        (await import('./commands/explain/for-relayer.ts')).searchChains(
          { config, network, protocols, controls },
          ...query,
        ),
    }
    this.relayer = new Relayer(this.parts, env)
    this.metrics = createMetrics(this.parts)
  }

  /** It relays nothing until it is started. If it throws, nothing is left to stop. */
  static async open(config: Config, redis: RedisTarget, surroundings: Surroundings): Promise<Engine> {
    const engine = new Engine(config, redis, surroundings)
    try {
      engine.#install(await engine.draft(config), [])
      return engine
    } catch (error) {
      engine.parts.store.close()
      throw error
    }
  }

  /** Webhooks come last: until the relayer runs, Redis may hold another deployment's data. */
  async start(): Promise<void> {
    const { relayer, parts } = this
    await Promise.race([relayer.start(), relayer.failure])
    if (relayer.isRunning) this.#notifying = runWebhooks(parts, this.#surroundings.env, this.#draining.signal)
  }

  /** Sends no request. Throws a `StartError` for a plug-in that cannot be used. */
  async draft(config: Config): Promise<Draft> {
    const buildProtocols = await loadProtocols(config, this.#surroundings.cwd)
    const chains = await Promise.all(config.chains.map((chain) => this.#openChain(chain)))
    return { config, chains, buildProtocols }
  }

  /** Protocols over a draft's own drivers, to check those with. */
  protocolsOf({ config, chains, buildProtocols }: Draft): Protocols {
    return new Protocols(this.#build(buildProtocols, config, new Network(driversOf(chains)), chains))
  }

  /**
   * Puts a draft in force. The chains named in `kept` go on with the drivers that they have. The others are drained
   * first, and then `meanwhile` runs.
   */
  async replace(draft: Draft, kept: readonly string[], meanwhile?: () => Promise<void>): Promise<void> {
    const leaving = driversOf(this.#chains).filter(({ name }) => !kept.includes(name))
    await this.relayer.replace(leaving, async () => {
      await meanwhile?.()
      const replaced = [...leaving, ...this.parts.protocols.all]
      this.#install(draft, kept)
      void sleep(RETIRE_MS, this.#stopping.signal).then(() => closeAll(replaced))
    })
  }

  async stop(): Promise<void> {
    const { store, network, protocols } = this.parts
    this.#draining.abort()
    await within(Promise.all([this.relayer.stop(), this.#notifying]), DRAIN_MS)
    store.close()
    this.#stopping.abort()
    // Nothing is left to finish, so a connection that is slow to close holds nothing up.
    void closeAll([...network.chains, ...protocols.all])
  }

  /** One synchronous step, so that no loop sees half of one config and half of another. */
  #install(draft: Draft, kept: readonly string[]): void {
    const { config, network, protocols, transitions, events, log } = this.parts
    const before = new Map(this.#chains.map((chain) => [chain.driver.name, chain]))
    const keptFor = ({ name }: ChainDriver): OpenedChain | undefined =>
      kept.includes(name) ? before.get(name) : undefined
    void closeAll(driversOf(draft.chains).filter(keptFor))
    this.#chains = draft.chains.map((chain) => keptFor(chain.driver) ?? chain)
    Object.assign(config, draft.config)
    network.replace(driversOf(this.#chains))
    protocols.all = this.#build(draft.buildProtocols, config, network, this.#chains)
    transitions.maxRetries = config.maxMessageRetries
    log.level = config.log.level
    for (const { name } of config.chains) before.delete(name)
    events.emit('reloaded', [...before.keys()])
  }

  #build(
    build: BuildProtocols,
    config: Config,
    network: Network,
    chains: readonly OpenedChain[],
  ): Protocol[] {
    const { store, events, controls, protocols } = this.parts
    return build({
      config,
      network,
      hyperlane: new Map(chains.map(({ driver, contracts }) => [driver.config.domainId, contracts])),
      events,
      env: this.#surroundings.env,
      tree: (domain) => store.index(domain).tree,
      shared: store,
      predecessor: protocols.named(HYPERLANE),
      controls,
    })
  }

  /** Only the requests of a driver that is in force count, so a refused config leaves no series behind. */
  #openChain(chain: ChainConfig): Promise<OpenedChain> {
    const { log, events, network } = this.parts
    return openChain(chain, log, (...request) => {
      if (network.find(chain.domainId)?.config === chain) events.emit('rpc', chain.name, ...request)
    })
  }

  async #defaultIsm(domain: number): Promise<string> {
    const joined = this.parts.network.chain(domain)
    const { contracts } = this.#chains.find(({ driver }) => driver === joined) as OpenedChain
    return joined.ids.showAccount(await contracts.defaultIsm())
  }
}
