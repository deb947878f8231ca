import type { Environment } from '../config/types.ts'
import type { ChainDriver } from './chain-driver.ts'
import type { IdleWait } from './health.ts'
import { RpcError } from './rpc-error.ts'

/** The configured chains, by domain id. A chain is used only once it has joined. */
export class Network {
  readonly chains: readonly ChainDriver[]
  readonly domains: readonly number[]
  /** By domain id, of the chains that this process indexes. */
  readonly idleWaits = new Map<number, IdleWait | undefined>()
  readonly #byDomain: Map<number, ChainDriver>
  readonly #joined = new Set<number>()
  readonly #problems = new Map<number, string>()

  constructor(chains: readonly ChainDriver[]) {
    this.chains = chains
    this.domains = chains.map(({ config }) => config.domainId)
    this.#byDomain = new Map(chains.map((chain) => [chain.config.domainId, chain]))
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
    if (chain && this.#joined.has(domain)) return chain
    throw new RpcError('unavailable', `${this.nameOf(domain)} has not joined: ${this.problem(domain)}`)
  }

  signers(domain: number): ChainDriver['signers'] {
    return this.#joined.has(domain) ? this.chain(domain).signers : []
  }

  /** Why a chain has not joined; `undefined` once it has. */
  problem(domain: number): string | undefined {
    return this.#joined.has(domain) ? undefined : (this.#problems.get(domain) ?? 'it has not answered yet')
  }

  keepOut(chain: ChainDriver, problem: string): void {
    this.#problems.set(chain.config.domainId, problem)
  }

  /** Call once the chain is connected and checked. Without `env`, no key is opened. */
  async join(chain: ChainDriver, env?: Environment): Promise<void> {
    if (env) await chain.openSigners(env)
    this.#joined.add(chain.config.domainId)
  }

  async close(): Promise<void> {
    await Promise.all(this.chains.map((chain) => chain.close()))
  }
}
