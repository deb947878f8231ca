import type { BlockRef } from '../../../core/block.ts'
import { LearntLimit } from '../../../core/learnt-limit.ts'
import { isRpcError } from '../../../core/rpc-error.ts'
import type { EvmChain } from '../chain.ts'
import type { Block, CallRequest, CallResult, GasEstimate, StateOverride } from '../types.ts'
import { type Fees, feesFor } from './fees.ts'
import type { MarketWatch } from './market.ts'

/** 2^96 wei pays for any simulation. */
const AMPLE_FUNDS = { balance: '0x1000000000000000000000000' } as const

const LIMIT_LASTS_MS = 60_000
/** A passing fault can look like a limit, and must not turn batching off. */
const MIN_CALL_BYTES = 4_000

/** Gives `undefined` for a request that the node turned down. One that it could not answer stays an error. */
function unlessRefused(error: unknown): undefined {
  if (!isRpcError(error) || isRpcError(error, 'timeout', 'unavailable', 'rate-limit', 'unknown-block'))
    throw error
}

/**
 * Simulates with the fees that a transaction would offer, since a recipient can tell a simulation by its gas price
 * of 0. A node then wants the sender to have the funds, and some take no fee fields, so the last resort has none.
 */
export class PricedSimulation {
  /** The calldata that the RPC takes in one request. */
  readonly callBytes = new LearntLimit(LIMIT_LASTS_MS)
  readonly #chain: EvmChain
  readonly #market: MarketWatch

  constructor(chain: EvmChain, market: MarketWatch) {
    this.#chain = chain
    this.#market = market
  }

  get maxCallBytes(): number {
    return Math.max(MIN_CALL_BYTES, this.callBytes.cap)
  }

  /** `undefined` while the RPC names no price. */
  async feesAt(head: Block): Promise<Fees | undefined> {
    try {
      return feesFor(await this.#market.at(head), this.#chain.config.transactionOverrides)
    } catch (error) {
      if (!isRpcError(error)) throw error
      return undefined
    }
  }

  async call(request: CallRequest, head: Block, state?: StateOverride): Promise<CallResult> {
    const fees = request.from && (await this.feesAt(head))
    const priced = fees && (await this.#fundedCall({ ...request, fees }, head.number, state))
    return priced ?? this.#chain.call(request, head.number, state)
  }

  async estimateGas(request: CallRequest, head: Block, block: number | undefined): Promise<GasEstimate> {
    const fees = request.from && (await this.feesAt(head))
    if (!fees) return this.#estimateUnpriced(request, block)
    const estimate = await this.#chain.estimateGas({ ...request, fees }, block).catch(unlessRefused)
    if (estimate && (estimate.success || (estimate.reverted && estimate.data !== '0x'))) return estimate
    // A node estimates with no more gas than the sender can pay for, so a failure with no reason may only mean low funds.
    const result = await this.#fundedCall({ ...request, fees }, block ?? 'latest')
    if (!result) return this.#estimateUnpriced(request, block)
    if (result.success) return this.#chain.estimateGas(request, block)
    const detail = estimate?.reverted && result.data === '0x' ? estimate.detail : 'execution reverted'
    return { success: false, reverted: true, data: result.data, detail }
  }

  /** Some nodes give the reason for a revert only in a call. */
  async #estimateUnpriced(request: CallRequest, block: number | undefined): Promise<GasEstimate> {
    const estimate = await this.#chain.estimateGas(request, block)
    if (estimate.success || !estimate.reverted || estimate.data !== '0x') return estimate
    const result = await this.#chain.call(request, block).catch(unlessRefused)
    return result?.success === false ? { ...estimate, data: result.data } : estimate
  }

  /** If the node refuses the call, it is asked again with funds lent to the sender. */
  async #fundedCall(
    request: CallRequest,
    block: BlockRef,
    state?: StateOverride,
  ): Promise<CallResult | undefined> {
    const call = (override: StateOverride | undefined): Promise<CallResult | undefined> =>
      this.#chain.call(request, block, override).catch(unlessRefused)
    return (await call(state)) ?? (request.from && call({ ...state, [request.from]: AMPLE_FUNDS }))
  }
}
