import { within } from '@ferry/ism/timing'
import { isRpcError } from '../../../../core/rpc-error.ts'
import { bigMax } from '../../../../support/numbers.ts'
import type { EvmChain } from '../../chain.ts'
import type { Block } from '../../types.ts'
import { type Market, usesLegacyFees } from './fees.ts'

/** A legacy price is the whole fee. A tip is a small part of it, and nodes take it from many recent blocks. */
const SUGGESTION_MAX_AGE_MS = { legacy: 2_000, tip: 15_000 }
/** After this long the last suggestion does, if there is one. */
const PATIENCE_MS = 1_000

/** One chain's fee market. The base fee comes with the head, so only the suggestion costs a call. */
export class MarketWatch {
  readonly #chain: EvmChain
  #last: { legacy: boolean; at: number; suggested: bigint } | undefined
  #asking: { since: number; suggested: Promise<bigint> } | undefined

  constructor(chain: EvmChain) {
    this.#chain = chain
  }

  async at({ baseFee }: Pick<Block, 'baseFee'>): Promise<Market> {
    const { transactionOverrides: overrides } = this.#chain.config
    const legacy = usesLegacyFees(baseFee, overrides)
    const fixed = legacy ? overrides.gasPrice : overrides.maxPriorityFeePerGas
    if (fixed !== undefined) return { baseFee, suggested: fixed }
    const last = this.#last
    if (last?.legacy !== legacy) return { baseFee, suggested: await this.#ask(legacy, baseFee) }
    if (Date.now() - last.at <= SUGGESTION_MAX_AGE_MS[legacy ? 'legacy' : 'tip'])
      return { baseFee, suggested: last.suggested }
    this.#asking ??= {
      since: Date.now(),
      suggested: this.#ask(legacy, baseFee).finally(() => {
        this.#asking = undefined
      }),
    }
    const { since, suggested } = this.#asking
    const fresh = await within(suggested, since + PATIENCE_MS - Date.now()).catch(() => undefined)
    return { baseFee, suggested: fresh ?? last.suggested }
  }

  async #ask(legacy: boolean, baseFee = 0n): Promise<bigint> {
    const suggested = await (legacy ? this.#chain.suggestedPrice('eth_gasPrice') : this.#tip(baseFee))
    this.#last = { legacy, at: Date.now(), suggested }
    return suggested
  }

  async #tip(baseFee: bigint): Promise<bigint> {
    try {
      return await this.#chain.suggestedPrice('eth_maxPriorityFeePerGas')
    } catch (error) {
      if (!isRpcError(error)) throw error
      return bigMax(0n, (await this.#chain.suggestedPrice('eth_gasPrice')) - baseFee)
    }
  }
}
