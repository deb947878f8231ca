import type { Environment } from '../config/types.ts'
import type { ChainDriver } from './chain-driver.ts'
import type { IdleWait } from './health.ts'
import { RpcError } from './rpc-error.ts'

/** The configured chains, by domain id. A chain is used only once it has joined. */
export class Network {
  chains: readonly ChainDriver[] = []
  domains: readonly number[] = []
  /** By domain id, of the chains that this process indexes. */
  readonly idleWaits = new Map<number, IdleWait | undefined>()
  #byDomain = new Map<number, ChainDriver>()
  #membership = new AbortController()
  readonly #joined = new WeakSet<ChainDriver>()
  readonly #problems = new WeakMap<ChainDriver, string>()

  constructor(chains: readonly ChainDriver[]) {
    this.replace(chains)
  }

  /** Aborts when a chain is next added or removed. */
  get membership(): AbortSignal {
    return this.#membership.signal
  }

  /** A driver that has joined stays joined, and it may have joined beforehand. */
  replace(chains: readonly ChainDriver[]): void {
    const domains = chains.map(({ config }) => config.domainId)
    const isSame = domains.length === this.domains.length && domains.every((domain) => this.find(domain))
    this.chains = chains
    this.domains = domains
    this.#byDomain = new Map(chains.map((chain) => [chain.config.domainId, chain]))
    if (isSame) return
    const ended = this.#membership
    this.#membership = new AbortController()
    ended.abort()
  }

  find(domain: number): ChainDriver | undefined {
    return this.#byDomain.get(domain)
  }

  /** For people: a configured chain's name, and otherwise the domain id. */
  nameOf(domain: number): string {
    return this.find(domain)?.name ?? `${domain}`
  }

  /** Throws as an unreachable chain would while it has not joined. */
  chain(domain: number): ChainDriver {
    const chain = this.find(domain)
    if (chain && this.#joined.has(chain)) return chain
    throw new RpcError('unavailable', `${this.nameOf(domain)} has not joined: ${this.problem(domain)}`)
  }

  signers(domain: number): ChainDriver['signers'] {
    return this.problem(domain) ? [] : this.chain(domain).signers
  }

  /** Why a chain has not joined; `undefined` once it has. */
  problem(domain: number): string | undefined {
    const chain = this.find(domain)
    if (chain && this.#joined.has(chain)) return undefined
    return (chain && this.#problems.get(chain)) ?? 'it has not answered yet'
  }

  keepOut(chain: ChainDriver, problem: string): void {
    this.#problems.set(chain, problem)
  }

  /** Call once the chain is connected and checked. Without `env`, no key is opened. */
  async join(chain: ChainDriver, env?: Environment): Promise<void> {
    if (env) await chain.openSigners(env)
    this.#joined.add(chain)
  }

  async close(): Promise<void> {
    await Promise.all(this.chains.map((chain) => chain.close()))
  }
}
