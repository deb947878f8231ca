import { isRpcError } from '../../../core/rpc-error.ts'
import { bigMax } from '../../../support/numbers.ts'
import type { EvmChain } from '../chain.ts'
import type { Block } from '../types.ts'
import { type Market, usesLegacyFees } from './fees.ts'

const SUGGESTION_MAX_AGE_MS = 2_000

/** One chain's fee market. The base fee comes with the head, so only the suggestion costs a call. */
export class MarketWatch {
  readonly #chain: EvmChain
  #last: { legacy: boolean; at: number; suggested: bigint } | undefined

  constructor(chain: EvmChain) {
    this.#chain = chain
  }

  async at({ baseFee }: Block): Promise<Market> {
    const { transactionOverrides: overrides } = this.#chain.config
    const legacy = usesLegacyFees(baseFee, overrides)
    const fixed = legacy ? overrides.gasPrice : overrides.maxPriorityFeePerGas
    if (fixed !== undefined) return { baseFee, suggested: fixed }
    if (this.#last?.legacy !== legacy || Date.now() - this.#last.at > SUGGESTION_MAX_AGE_MS) {
      const suggested = await (legacy ? this.#chain.suggestedPrice('eth_gasPrice') : this.#tip(baseFee ?? 0n))
      this.#last = { legacy, at: Date.now(), suggested }
    }
    return { baseFee, suggested: this.#last.suggested }
  }

  async #tip(baseFee: bigint): Promise<bigint> {
    try {
      return await this.#chain.suggestedPrice('eth_maxPriorityFeePerGas')
    } catch (error) {
      if (!isRpcError(error, 'other')) throw error
      return bigMax(0n, (await this.#chain.suggestedPrice('eth_gasPrice')) - baseFee)
    }
  }
}
