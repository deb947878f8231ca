import type { Hex } from 'viem'
import type { Call } from '../../../core/record.ts'
import type { Estimate } from '../../../core/sending/send-gate.ts'
import type { Market, Simulation, TxAdapter } from '../../../core/sending/tx-adapter.ts'
import type { EvmChain } from '../chain.ts'
import { describeRevert } from '../revert.ts'
import type { Block } from '../types.ts'
import { MulticallBatching } from './batching.ts'
import { EvmNonces } from './nonces.ts'
import { PricedSimulation } from './priced-simulation.ts'
import { overByteLimitOf, Quoter, requestFor } from './quoter.ts'
import { type EvmPlan, type Signed, sign } from './signing.ts'

/** Transactions on an EVM chain. */
export class EvmTx implements TxAdapter<EvmPlan, Signed> {
  readonly ordering: EvmNonces
  readonly batching: MulticallBatching
  readonly describeRevert = describeRevert
  readonly #chain: EvmChain
  readonly #quoter: Quoter
  readonly #priced: PricedSimulation

  constructor(chain: EvmChain) {
    this.#chain = chain
    this.#quoter = new Quoter(chain)
    this.#priced = new PricedSimulation(chain, this.#quoter.market)
    this.ordering = new EvmNonces(chain, this.#quoter, this.#priced)
    this.batching = new MulticallBatching(chain, this.#quoter, this.#priced)
  }

  async market(maxAgeMs: number): Promise<Market> {
    const comingHead = this.#chain.latest.get(maxAgeMs)
    this.#quoter.market.refresh(comingHead)
    this.#quoter.rollupFees.findOracles()
    await comingHead
    const head = await this.#quoter.head()
    const { fees, wait } = await this.#quoter.fees(head)
    return {
      offered: fees.price,
      gasPrice: head.baseFee || (await this.#quoter.market.at(head)).suggested,
      wait,
    }
  }

  async simulate(call: Call, from: Hex | undefined): Promise<Simulation<EvmPlan>> {
    const head = await this.#quoter.head()
    return this.#simulate(call, from, head, head.number)
  }

  async simulateAt(call: Call, from: Hex | undefined, block: number): Promise<Estimate> {
    return (await this.#simulate(call, from, await this.#quoter.head(), block)).estimate
  }

  /** `head` sets the prices, and `block` the state. */
  async #simulate(
    call: Call,
    from: Hex | undefined,
    head: Block,
    block: number,
  ): Promise<Simulation<EvmPlan>> {
    const tooLarge = overByteLimitOf(call, this.#chain.config)
    if (tooLarge) return { block, estimate: { status: 'held', wait: tooLarge } }

    const result = await this.#priced.estimateGas(requestFor(call, from), head, block)
    if (!result.success) {
      const { reverted, data, detail } = result
      return {
        block,
        estimate: reverted ? { status: 'reverts', data, detail } : { status: 'refused', detail },
      }
    }
    const { wait } = await this.#quoter.fees(head)
    if (wait) return { block, estimate: { status: 'held', wait } }
    const { quote, plan } = await this.#quoter.price(call, Math.max(result.gas, call.minGas ?? 0), head)
    return { block, estimate: { status: 'passes', quote }, plan }
  }

  async sign(plan: EvmPlan, from: Hex, nonce = 0): ReturnType<TxAdapter<EvmPlan, Signed>['sign']> {
    const { signers, chainId } = this.#chain
    const signer = signers.find(({ address }) => address === from)
    return (
      signer && { ...(await sign(signer, chainId, nonce, plan)), block: (await this.#quoter.head()).number }
    )
  }

  broadcast({ raw }: Signed): Promise<void> {
    return this.#chain.rpc.broadcast({ method: 'eth_sendRawTransaction', params: [raw] })
  }
}
