import type { Call } from '../../../../core/record.ts'
import type { Estimate, Quote } from '../../../../core/send-gate.ts'
import type { EvmChain } from '../../chain.ts'
import type { Block, GasEstimate } from '../../types.ts'
import { quoteFor } from '../planning/estimate.ts'
import { PricedSimulation } from '../planning/priced-simulation.ts'
import { expectedPrice, feesFor } from './fees.ts'
import { MarketWatch } from './market.ts'
import { RollupFees } from './rollup-fees.ts'

/** Prices calls on one chain, in the form that the send gate takes. It needs no signer. */
export class Quoter {
  readonly market: MarketWatch
  readonly priced: PricedSimulation
  readonly rollupFees: RollupFees
  readonly #chain: EvmChain

  constructor(chain: EvmChain) {
    this.#chain = chain
    this.market = new MarketWatch(chain)
    this.priced = new PricedSimulation(chain, this.market)
    this.rollupFees = new RollupFees(chain)
  }

  /** What the call would cost alone, if it used this much gas. */
  async quote({ data, value = '0' }: Call, gas: number, head: Block): Promise<Quote> {
    const { config } = this.#chain
    const [market, rollupFee] = await Promise.all([
      this.market.at(head),
      this.rollupFees.expected({ data, gas }),
    ])
    const price = expectedPrice(feesFor(market, config.transactionOverrides), head.baseFee)
    return {
      ...quoteFor(gas, head, config),
      cost: BigInt(Math.ceil(gas)) * price + rollupFee + BigInt(value),
    }
  }

  async estimate(estimate: GasEstimate, call: Call, head: Block): Promise<Estimate> {
    if (estimate.success)
      return {
        status: 'passes',
        quote: await this.quote(call, Math.max(estimate.gas, call.minGas ?? 0), head),
      }
    const { reverted, data, detail } = estimate
    return reverted ? { status: 'reverts', data, detail } : { status: 'refused', detail }
  }
}
