import { within } from '@ferry/io/timing'
import { isRpcError } from '../../../core/rpc-error.ts'
import { bigMax } from '../../../support/numbers.ts'
import type { EvmChain } from '../chain.ts'
import type { Block } from '../types.ts'
import { type FeeMarket, usesLegacyFees } from './fees.ts'

/** A legacy price is the whole fee. A tip is a small part of it, and nodes take it from many recent blocks. */
const SUGGESTION_MAX_AGE_MS = { legacy: 2_000, tip: 15_000 }
/** After this long the last suggestion does, if there is one. */
const PATIENCE_MS = 1_000

type Head = Pick<Block, 'baseFee'>

interface Suggestion {
  legacy: boolean
  at: number
  suggested: bigint
}

interface Renewal {
  since: number
  suggested: Promise<bigint>
}

const isOld = ({ legacy, at }: Suggestion): boolean =>
  performance.now() - at > SUGGESTION_MAX_AGE_MS[legacy ? 'legacy' : 'tip']

/** One chain's fee market. The base fee comes with the head, so only the suggestion costs a call. */
export class MarketWatch {
  readonly #chain: EvmChain
  #last: Suggestion | undefined
  #asking: Renewal | undefined

  constructor(chain: EvmChain) {
    this.#chain = chain
  }

  async at({ baseFee }: Head): Promise<FeeMarket> {
    const { transactionOverrides: overrides } = this.#chain.config
    const legacy = usesLegacyFees(baseFee, overrides)
    const fixed = legacy ? overrides.gasPrice : overrides.maxPriorityFeePerGas
    if (fixed !== undefined) return { baseFee, suggested: fixed }
    const last = this.#last
    if (last?.legacy !== legacy) return { baseFee, suggested: await this.#ask(legacy, { baseFee }) }
    if (!isOld(last)) return { baseFee, suggested: last.suggested }
    const { since, suggested } = this.#renew(legacy, { baseFee })
    const fresh = await within(suggested, since + PATIENCE_MS - performance.now()).catch(() => undefined)
    return { baseFee, suggested: fresh ?? last.suggested }
  }

  /** Starts to replace an old suggestion while the head is still on its way. */
  refresh(head: Promise<Head>): void {
    if (this.#last && isOld(this.#last)) this.#renew(this.#last.legacy, head).suggested.catch(() => undefined)
  }

  #renew(legacy: boolean, head: Head | Promise<Head>): Renewal {
    this.#asking ??= {
      since: performance.now(),
      suggested: this.#ask(legacy, head).finally(() => {
        this.#asking = undefined
      }),
    }
    return this.#asking
  }

  async #ask(legacy: boolean, head: Head | Promise<Head>): Promise<bigint> {
    const suggested = await (legacy ? this.#chain.suggestedPrice('eth_gasPrice') : this.#tip(head))
    this.#last = { legacy, at: performance.now(), suggested }
    return suggested
  }

  async #tip(head: Head | Promise<Head>): Promise<bigint> {
    try {
      return await this.#chain.suggestedPrice('eth_maxPriorityFeePerGas')
    } catch (error) {
      if (!isRpcError(error)) throw error
      const { baseFee = 0n } = await head
      return bigMax(0n, (await this.#chain.suggestedPrice('eth_gasPrice')) - baseFee)
    }
  }
}
