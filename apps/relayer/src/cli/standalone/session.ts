import type { Hex } from '@ferry/codec'
import { MemoryNodeStore, type NodePosition } from '@ferry/merkle'
import { pino } from 'pino'
import type { Config, Environment } from '../../config/types.ts'
import type { ChainDriver } from '../../core/chain-driver.ts'
import type { PartialTree } from '../../core/chain-history.ts'
import { type Controls, NO_CONTROLS } from '../../core/controls.ts'
import type { Network } from '../../core/network.ts'
import type { Protocols } from '../../core/protocol.ts'
import type { Inquiry } from '../../engine/explain/assess.ts'
import { type ChainCheck, checkChain } from '../../engine/joining.ts'
import { configuredProtocols } from '../../protocols/configured.ts'
import type { HyperlaneContracts } from '../../protocols/hyperlane/contracts.ts'
import { StartError } from '../../support/exit.ts'
import { errorText } from '../../support/text.ts'
import { type OpenedChains, openChains } from '../chain-kinds.ts'

/** As much of an origin's merkle tree as it takes to prove the leaves of one block. */
class MemoryTree {
  readonly #chain: ChainDriver
  #load = async (): Promise<PartialTree> => ({ nodes: new MemoryNodeStore(), size: 0 })
  #loaded: Promise<PartialTree> | undefined

  constructor(chain: ChainDriver) {
    this.#chain = chain
  }

  startAt(block: number, searchMs: number): void {
    this.#load = () => this.#chain.history.tree(block, searchMs)
    this.#loaded = undefined
  }

  async size(): Promise<number> {
    return (await this.#get()).size
  }

  async read(positions: readonly NodePosition[]): Promise<(Hex | undefined)[]> {
    return (await this.#get()).nodes.read(positions)
  }

  #get(): Promise<PartialTree> {
    this.#loaded ??= this.#load()
    return this.#loaded
  }
}

const SILENT = pino({ level: 'silent' })

export const DEFAULT_SEARCH_MS = 20_000

export interface SessionOptions {
  env: Environment
  cwd: string
  /** Whether to open the keys that are configured. */
  keys: boolean
  /** How long one search of a chain's logs may take. */
  searchMs?: number
}

/** The chains and protocols of one command that runs with no store. A chain is connected on first use. */
export class Session implements Inquiry {
  /** A command says what it has to in its own words. */
  readonly log = SILENT
  readonly searchMs: number
  readonly #options: SessionOptions
  readonly #trees: Map<number, MemoryTree>
  readonly #hyperlane: OpenedChains['hyperlane']
  readonly #checks = new Map<ChainDriver, Promise<ChainCheck>>()
  readonly #keyProblems = new Map<ChainDriver, string>()

  private constructor(
    readonly config: Config,
    readonly network: Network,
    readonly protocols: Protocols,
    readonly controls: () => Controls,
    hyperlane: OpenedChains['hyperlane'],
    trees: Map<number, MemoryTree>,
    options: SessionOptions,
  ) {
    this.#options = options
    this.#trees = trees
    this.#hyperlane = hyperlane
    this.searchMs = options.searchMs ?? DEFAULT_SEARCH_MS
  }

  static async open(config: Config, options: SessionOptions): Promise<Session> {
    const { network, hyperlane } = await openChains(config, SILENT)
    const trees = new Map(network.chains.map((chain) => [chain.config.domainId, new MemoryTree(chain)]))
    const protocols = await configuredProtocols({
      config,
      network,
      hyperlane,
      env: options.env,
      cwd: options.cwd,
      tree: (domain) => trees.get(domain) as MemoryTree,
      controls: () => NO_CONTROLS,
    })
    return new Session(config, network, protocols, () => NO_CONTROLS, hyperlane, trees, options)
  }

  /** On a running relayer's own connections, so that its rate limits and its controls hold. It joins no chain itself. */
  static within({ config, network, protocols, controls }: Inquiry, searchMs: number): Session {
    const options = { env: {}, cwd: '', keys: false, searchMs }
    const session = new Session(config, network, protocols, controls, new Map(), new Map(), options)
    for (const chain of network.chains) {
      const problem = network.problem(chain.config.domainId)
      session.#checks.set(
        chain,
        Promise.resolve(problem ? { status: 'unreachable', problems: [problem] } : { status: 'fit' }),
      )
    }
    return session
  }

  /** Joins a chain if it is fit. One that did not answer is asked again by the next call. */
  check(chain: ChainDriver): Promise<ChainCheck> {
    const check = this.#checks.get(chain) ?? this.#join(chain)
    this.#checks.set(chain, check)
    return check
  }

  /** Throws a `StartError` that says why the chain cannot be used. */
  async use(chain: ChainDriver): Promise<ChainDriver> {
    const check = await this.check(chain)
    if (check.status === 'fit') return chain
    if (check.status === 'refused') throw new StartError(check.problems)
    throw new StartError([
      `${chain.name} does not answer (${check.problems.join(' ')}). Check chains.${chain.name}.rpcUrls.`,
    ])
  }

  /** Why a joined chain has no signer. */
  keyProblem(chain: ChainDriver): string | undefined {
    if (this.network.signers(chain.config.domainId).length > 0) return undefined
    return (
      this.#keyProblems.get(chain) ??
      `No key signs on ${chain.name}. Set HYP_DEFAULTSIGNER_KEY, or chains.${chain.name}.signer.`
    )
  }

  /** The address of a joined chain’s first key, or `address` if it has that key. Throws a `StartError` when it has none. */
  signer(chain: ChainDriver, address?: Hex): Hex {
    const signers = this.network.signers(chain.config.domainId)
    const signer = signers.find((candidate) => (address ?? candidate.address) === candidate.address)
    if (signer) return signer.address
    throw new StartError([
      this.keyProblem(chain) ??
        `The key of ${address && chain.ids.showAccount(address)} is not among the signers of ${chain.name}.`,
    ])
  }

  hyperlaneOn({ config }: ChainDriver): HyperlaneContracts {
    return this.#hyperlane.get(config.domainId) as HyperlaneContracts
  }

  /** Lets the leaves of `block` be proved. Nothing is read until a proof is asked for. */
  proveFrom(chain: ChainDriver, block: number): void {
    this.#trees.get(chain.config.domainId)?.startAt(block, this.searchMs)
  }

  async #join(chain: ChainDriver): Promise<ChainCheck> {
    const check = await checkChain(chain, this.protocols)
    if (check.status !== 'fit') {
      this.network.keepOut(chain, check.problems.join(' '))
      if (check.status === 'unreachable') this.#checks.delete(chain)
      return check
    }
    const { env, keys } = this.#options
    await this.network.join(chain, keys ? env : undefined).catch((error: unknown) => {
      this.#keyProblems.set(chain, `The signer of ${chain.name} cannot be opened: ${errorText(error)}`)
      return this.network.join(chain)
    })
    return check
  }
}
