// The one place where a relayer is put together, for `ferry run` and for the library.
import { randomBytes } from 'node:crypto'
import { hostname } from 'node:os'
import { within } from '@ferry/io/timing'
import type { Config, Environment, RedisTarget } from '../config/types.ts'
import type { Controls } from '../core/controls.ts'
import { Events } from '../core/events.ts'
import { Transitions } from '../core/transitions.ts'
import type { EngineParts } from '../engine/engine-parts.ts'
import { explainOutage } from '../engine/health.ts'
import { Relayer } from '../engine/relayer.ts'
import { configuredProtocols } from '../protocols/configured.ts'
import { recordValidatorSets } from '../protocols/hyperlane/validators/record-sets.ts'
import { createMetrics } from '../server/metrics/metrics.ts'
import { type RelayerServer, type Served, startServer } from '../server/server.ts'
import { describeTarget } from '../store/redis/connection.ts'
import type { EmbeddedRedis } from '../store/redis/embedded.ts'
import { Store } from '../store/store.ts'
import type { Logger } from '../support/log.ts'
import { Loops } from '../support/loops.ts'
import { openChains } from './chain-kinds.ts'

/** Whatever is cut off after this is picked up as it would be after a crash. */
const DRAIN_MS = 8_000
const SUPERVISE_MS = 1_000

/** What a relayer takes from the program that runs it. */
export interface Host {
  log: Logger
  env: Environment
  cwd: string
  /** Serves a config that has no `redis`. The service starts and stops it. */
  embedded: EmbeddedRedis | undefined
  /** Gets each engine's parts before they run. */
  observe?(parts: EngineParts): void
}

async function createParts(config: Config, redis: RedisTarget, host: Host): Promise<EngineParts> {
  const { log, env, cwd } = host
  const replica = `${hostname()}-${process.pid}-${randomBytes(2).toString('hex')}`
  const events = new Events()
  const { network, hyperlane } = await openChains(
    config,
    log,
    (chain) =>
      (...request) =>
        events.emit('rpc', chain, ...request),
  )
  const store = new Store(redis, config.redisPrefix, replica)
  const controls = (): Controls => store.controls.current
  const protocols = await configuredProtocols({
    config,
    network,
    hyperlane,
    events,
    env,
    cwd,
    tree: (domain) => store.index(domain).tree,
    shared: store,
    controls,
  }).catch((error: unknown) => {
    store.close()
    throw error
  })
  store.countPaymentsWith((record) => protocols.named(record.message.protocol)?.paid?.(record).wei ?? 0n)
  recordValidatorSets(events, store.validatorSets)
  const transitions = new Transitions(config.maxMessageRetries)
  return {
    replica,
    config,
    log,
    events,
    loops: new Loops(log, explainOutage),
    store,
    network,
    protocols,
    transitions,
    controls,
    searchChains: async (...query) =>
      (await import('./commands/explain/for-relayer.ts')).searchChains(
        { config, network, protocols, controls },
        ...query,
      ),
  }
}

/** All that is built from one config, and runs once. */
class Engine {
  readonly parts: EngineParts
  readonly relayer: Relayer
  readonly served: Served
  readonly #embedded: EmbeddedRedis | undefined
  readonly #stopping = new AbortController()
  #supervising: Promise<void> | undefined
  #stopped: Promise<void> | undefined

  constructor(parts: EngineParts, host: Host) {
    this.parts = parts
    this.relayer = new Relayer(parts, host.env)
    this.served = { parts, metrics: createMetrics(parts), isRunning: () => this.relayer.isRunning }
    this.#embedded = host.embedded
    host.observe?.(parts)
  }

  start(): Promise<void> {
    if (this.#embedded) this.#supervising = this.#supervise(this.#embedded)
    return Promise.race([this.relayer.start(), this.relayer.failure])
  }

  stop(): Promise<void> {
    this.#stopped ??= this.#drain()
    return this.#stopped
  }

  async #drain(): Promise<void> {
    const { store, network, protocols } = this.parts
    this.#stopping.abort()
    await within(Promise.all([this.relayer.stop(), this.#supervising]), DRAIN_MS)
    store.close()
    // Nothing is left to finish, so a connection that is slow to close holds nothing up.
    void Promise.allSettled([network.close(), ...protocols.all.map((protocol) => protocol.close())])
  }

  #supervise(embedded: EmbeddedRedis): Promise<void> {
    const { store, loops, log } = this.parts
    const { signal } = this.#stopping
    const step = async (): Promise<number> => {
      if ((await store.problem()) && !signal.aborted && (await embedded.ensureRunning()))
        log.warn('The built-in Redis had stopped, and was started again.')
      return SUPERVISE_MS
    }
    return loops.run({ name: 'built-in Redis', signal, step })
  }
}

/** A relayer with its ports and its Redis. Those two stay while the engine behind them is replaced. */
export class Service {
  /** Rejects when the relayer cannot go on. It must still be stopped. */
  readonly failure: Promise<never>
  readonly #redis: RedisTarget
  readonly #host: Host
  readonly #server: RelayerServer
  #engine: Engine
  #fail: (error: unknown) => void = () => undefined
  #isStopping = false

  private constructor(engine: Engine, server: RelayerServer, redis: RedisTarget, host: Host) {
    this.#engine = engine
    this.#server = server
    this.#redis = redis
    this.#host = host
    this.failure = new Promise((_, reject) => {
      this.#fail = reject
    })
    this.failure.catch(() => undefined)
  }

  /** Listens, and relays nothing yet. If it throws, nothing is left to stop. */
  static async open(config: Config, host: Host): Promise<Service> {
    const redis = (config.redis ?? host.embedded?.target) as RedisTarget
    let engine: Engine | undefined
    let server: RelayerServer | undefined
    try {
      engine = new Engine(await createParts(config, redis, host), host)
      server = await startServer(engine.served)
      await host.embedded?.ensureRunning()
      return new Service(engine, server, redis, host)
    } catch (error) {
      server?.close()
      await engine?.stop()
      await host.embedded?.stopUnlessShared()
      throw error
    }
  }

  get parts(): EngineParts {
    return this.#engine.parts
  }

  /** The port that `metricsPort` led to, which differs from it when that is 0. */
  get port(): number {
    return this.#server.port
  }

  /** Waits for as long as Redis is away. Throws a `StartError` for a chain or a Redis that does not fit the config. */
  async start(): Promise<void> {
    const { relayer, parts } = this.#engine
    relayer.failure.catch((error: unknown) => relayer === this.#engine.relayer && this.#fail(error))
    await this.#engine.start()
    if (!relayer.isRunning) return
    const chains = parts.config.chains.map(({ name }) => name)
    const facts = { chains, roles: parts.config.roles, metricsPort: this.port }
    parts.log.info({ ...facts, redis: describeTarget(this.#redis) }, 'Ferry is running')
  }

  /**
   * Drains the engine, runs `meanwhile`, and starts a new engine as a start does. Requests wait for it. Make one call
   * at a time. If it throws, `failure` rejects too.
   */
  async restart(config: Config, meanwhile: () => Promise<void>): Promise<void> {
    try {
      await within(this.#server.hold(), DRAIN_MS)
      await this.#engine.stop()
      await meanwhile()
      const next = new Engine(await createParts(config, this.#redis, this.#host), this.#host)
      if (this.#isStopping) return await next.stop()
      this.#engine = next
      await this.start()
      this.#server.resume(next.served)
    } catch (error) {
      if (!this.#isStopping) this.#fail(error)
      throw error
    }
  }

  async stop(): Promise<void> {
    this.#isStopping = true
    this.#server.close()
    await this.#engine.stop()
    await this.#host.embedded?.stopUnlessShared()
  }
}
