import { Chain } from '../chains/evm/chain.ts'
import { RpcError } from '../chains/evm/error-wordings.ts'
import { createSigner } from '../chains/evm/signers/create-signer.ts'
import type { Signer } from '../chains/evm/signers/signer.ts'
import type { RequestObserver } from '../chains/rpc/endpoint.ts'
import type { Environment } from '../config/overrides.ts'
import type { ChainConfig } from '../config/types.ts'
import { fingerprint } from '../support/fingerprint.ts'
import type { Logger } from '../support/log.ts'

/** The configured chains, by domain id, and their keys. A chain is used only once it has joined. */
export class Network {
  readonly chains: readonly Chain[]
  readonly domains: readonly number[]
  readonly #byDomain: Map<number, Chain>
  readonly #joined = new Map<number, readonly Signer[]>()
  readonly #problems = new Map<number, string>()
  readonly #signers = new Map<string, Promise<Signer>>()

  constructor(configs: readonly ChainConfig[], log: Logger, observe?: (chain: string) => RequestObserver) {
    this.chains = configs.map((config) => new Chain(config, log, observe?.(config.name)))
    this.domains = configs.map(({ domainId }) => domainId)
    this.#byDomain = new Map(this.chains.map((chain) => [chain.config.domainId, chain]))
  }

  find(domain: number): Chain | undefined {
    return this.#byDomain.get(domain)
  }

  /** For people: a configured chain's name, and otherwise the domain id. */
  nameOf(domain: number): string {
    return this.find(domain)?.name ?? `${domain}`
  }

  /** Throws as an unreachable chain would while it has not joined. */
  chain(domain: number): Chain {
    const chain = this.find(domain)
    if (chain && this.#joined.has(domain)) return chain
    throw new RpcError('unavailable', `${this.nameOf(domain)} has not joined: ${this.problem(domain)}`)
  }

  signers(domain: number): readonly Signer[] {
    return this.#joined.get(domain) ?? []
  }

  /** Why a chain has not joined; `undefined` once it has. */
  problem(domain: number): string | undefined {
    return this.#joined.has(domain) ? undefined : (this.#problems.get(domain) ?? 'it has not answered yet')
  }

  keepOut(chain: Chain, problem: string): void {
    this.#problems.set(chain.config.domainId, problem)
  }

  /** Call once the chain is connected and checked. Without `env`, no key is opened. */
  async join(chain: Chain, env?: Environment): Promise<void> {
    const signers = env
      ? await Promise.all(chain.config.signers.map((signer) => this.#open(signer, env)))
      : []
    this.#joined.set(chain.config.domainId, [
      ...new Map(signers.map((signer) => [signer.address, signer])).values(),
    ])
  }

  async close(): Promise<void> {
    await Promise.all(this.chains.map((chain) => chain.close()))
  }

  /** Chains that share a key share its KMS client. */
  #open(config: ChainConfig['signers'][number], env: Environment): Promise<Signer> {
    const key = fingerprint(config)
    const signer = this.#signers.get(key) ?? createSigner(config, env)
    this.#signers.set(key, signer)
    signer.catch(() => this.#signers.delete(key))
    return signer
  }
}
