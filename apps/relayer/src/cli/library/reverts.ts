import { sleep } from '@ferry/io/timing'
import { isCanonical } from '../../chains/history.ts'
import type { Head } from '../../core/block.ts'
import type { ChainDriver } from '../../core/chain-driver.ts'
import type { TemporaryRedis } from '../../store/redis/embedded.ts'
import type { Service } from '../service.ts'

/** Between two looks at a local chain. */
export const LOCAL_POLL_MS = 200

/** Pauses, deny rules, the audit log and the count behind a daily limit. No chain can give these back. */
const KEPT_KEYS = /^[^:]*:(controls$|audit$|spent:)/

/**
 * Follows `evm_revert` on development nodes. The engine must take a lower head for a node that lags, and a final
 * delivery for final. A revert undoes both, with the keys' nonces and whatever a cache holds of the contracts. So the
 * engine is replaced by one that knows nothing, and that one rebuilds its state from the chains.
 */
export class RevertWatch {
  readonly #service: Service
  readonly #redis: TemporaryRedis
  readonly #onRevert: (chain: string) => void
  readonly #canRevert = new Map<string, boolean>()
  /** Each chain's head at the last check. */
  readonly #heads = new Map<string, Head>()
  #checking: Promise<void> = Promise.resolve()
  #queued: Promise<void> | undefined

  constructor(service: Service, redis: TemporaryRedis, onRevert: (chain: string) => void) {
    this.#service = service
    this.#redis = redis
    this.#onRevert = onRevert
  }

  async run(signal: AbortSignal): Promise<void> {
    while (!signal.aborted) {
      // A failed restart is the service's failure.
      await this.check().catch(() => undefined)
      await sleep(LOCAL_POLL_MS, signal)
    }
  }

  /** Once it resolves, the engine holds nothing that was reverted before the call. Callers share the next check. */
  check(): Promise<void> {
    this.#queued ??= this.#checking.then(() => {
      this.#queued = undefined
      const check = this.#check()
      this.#checking = check.catch(() => undefined)
      return check
    })
    return this.#queued
  }

  async #check(): Promise<void> {
    const { network, log } = this.#service.parts
    // A chain that does not answer is asked again by the next check.
    const verdicts = await Promise.all(
      network.chains.map((chain) => this.#wasReverted(chain).catch(() => false)),
    )
    const reverted = network.chains.filter((_, at) => verdicts[at]).map(({ name }) => name)
    if (reverted.length === 0) return
    log.info({ chains: reverted }, 'Blocks were reverted. Ferry is rebuilding its state from the chains.')
    this.#heads.clear()
    await this.#service.restart(async () => {
      await this.#redis.clear(KEPT_KEYS)
      for (const chain of reverted) this.#onRevert(chain)
    })
  }

  async #wasReverted(chain: ChainDriver): Promise<boolean> {
    const { network, store } = this.#service.parts
    const { name, config, source } = chain
    if (network.problem(config.domainId)) return false
    if (!this.#canRevert.has(name)) this.#canRevert.set(name, (await source.canRevert?.()) ?? false)
    if (!this.#canRevert.get(name)) return false
    // The indexer may have read a block that came and went between two checks. The head is read after it.
    const anchor = (await store.index(config.domainId).cursor())?.anchor
    const head = await chain.head(0)
    for (const known of [this.#heads.get(name), anchor])
      if (known && !(await isCanonical(source, known, head))) return true
    this.#heads.set(name, head)
    return false
  }
}
