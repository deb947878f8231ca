// A relayer with its ports and its Redis, for `ferry run` and for the library.
import { within } from '@ferry/io/timing'
import pLimit from 'p-limit'
import type { LoadResult } from '../config/load.ts'
import type { Config, RedisTarget } from '../config/types.ts'
import type { ReloadReport, Requester } from '../core/reload.ts'
import type { EngineParts } from '../engine/engine-parts.ts'
import { type RelayerServer, startServer } from '../server/server.ts'
import { describeTarget } from '../store/redis/connection.ts'
import type { EmbeddedRedis } from '../store/redis/embedded.ts'
import { DRAIN_MS, Engine, type Surroundings } from './engine.ts'

const SUPERVISE_MS = 1_000

/** What a relayer takes from the program that runs it. */
export interface Host extends Surroundings {
  /** Serves a config that has no `redis`. The service starts and stops it. */
  embedded: EmbeddedRedis | undefined
  /** Reads the config again, from where the first came. */
  load(): Promise<LoadResult>
}

export class Service {
  /** Rejects when the relayer cannot go on. It must still be stopped. */
  readonly failure: Promise<never>
  /** How often the relayer has forgotten what it knew of the chains. */
  restarts = 0
  readonly #engine: Engine
  readonly #redis: RedisTarget
  readonly #host: Host
  readonly #turns = pLimit(1)
  readonly #stopping = new AbortController()
  #server: RelayerServer | undefined
  #supervising: Promise<void> | undefined
  #fail: (error: unknown) => void = () => undefined

  private constructor(engine: Engine, redis: RedisTarget, host: Host) {
    this.#engine = engine
    this.#redis = redis
    this.#host = host
    this.failure = new Promise((_, reject) => {
      this.#fail = reject
    })
    this.failure.catch(() => undefined)
    engine.relayer.failure.catch(this.#fail)
    engine.parts.events.on('reloaded', () => this.#server?.rebuildRoutes())
  }

  /** Listens, and relays nothing yet. If it throws, nothing is left to stop. */
  static async open(config: Config, host: Host): Promise<Service> {
    const redis = (config.redis ?? host.embedded?.target) as RedisTarget
    let service: Service | undefined
    try {
      service = new Service(await Engine.open(config, redis, host), redis, host)
      await service.#listen()
      await host.embedded?.ensureRunning()
      return service
    } catch (error) {
      await (service ? service.stop() : host.embedded?.stopUnlessShared())
      throw error
    }
  }

  get parts(): EngineParts {
    return this.#engine.parts
  }

  /** The port that `metricsPort` led to, which differs from it when that is 0. */
  get port(): number {
    return this.#server?.port ?? 0
  }

  /** Waits for as long as Redis is away. Throws a `StartError` for a chain or a Redis that does not fit the config. */
  start(): Promise<void> {
    const { relayer, parts } = this.#engine
    if (this.#host.embedded) this.#supervising = this.#supervise(this.#host.embedded)
    return this.#turns(async () => {
      await this.#engine.start()
      if (!relayer.isRunning) return
      const chains = parts.config.chains.map(({ name }) => name)
      const facts = { chains, roles: parts.config.roles, metricsPort: this.port }
      parts.log.info({ ...facts, redis: describeTarget(this.#redis) }, 'Ferry is running')
    })
  }

  /** Reads the config again, once the start and earlier reloads are over. One that is refused changes nothing. */
  reload(requester: Requester, load = this.#host.load): Promise<ReloadReport> {
    return this.#turns(async () =>
      (await import('./reload.ts')).reload(this.#engine, this.#host.env, { requester, load }),
    )
  }

  /**
   * A reload of the same config that keeps no chain. `meanwhile` runs when all are drained, and requests wait for the
   * end. If it throws, `failure` rejects too.
   */
  restart(meanwhile: () => Promise<void>): Promise<void> {
    return this.#turns(async () => {
      try {
        const draft = await this.#engine.draft({ ...this.parts.config })
        await within(Promise.resolve(this.#server?.hold()), DRAIN_MS)
        await this.#engine.replace(draft, [], meanwhile)
        this.restarts++
        this.#server?.resume()
      } catch (error) {
        if (!this.#stopping.signal.aborted) this.#fail(error)
        throw error
      }
    })
  }

  async stop(): Promise<void> {
    this.#stopping.abort()
    this.#server?.close()
    await Promise.all([this.#engine.stop(), within(Promise.resolve(this.#supervising), DRAIN_MS)])
    await this.#host.embedded?.stopUnlessShared()
  }

  async #listen(): Promise<void> {
    const { parts, metrics, relayer } = this.#engine
    this.#server = await startServer({
      parts,
      metrics,
      isRunning: () => relayer.isRunning,
      reload: (requester) => this.reload(requester),
    })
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
