import type { Hex } from '@ferry/codec'
import type { Call } from '../../../core/record.ts'
import { isRpcError, RpcError } from '../../../core/rpc-error.ts'
import type { Market, Simulation, TxAdapter } from '../../../core/sending/tx-adapter.ts'
import type { StarknetChain } from '../chain.ts'
import { describeRevert } from '../dialect.ts'
import { AccountBatching } from './batching.ts'
import { offerAt, offeredPrice } from './fees.ts'
import { invokeOf, signInvoke } from './invoke.ts'
import { type Signed, StarknetNonces } from './nonces.ts'
import { Simulator, type StarknetPlan } from './simulator.ts'

/** Transactions on a Starknet chain. */
export class StarknetTx implements TxAdapter<StarknetPlan, Signed> {
  readonly ordering: StarknetNonces
  readonly batching: AccountBatching
  readonly describeRevert = describeRevert
  readonly #chain: StarknetChain
  readonly #simulator: Simulator

  constructor(chain: StarknetChain) {
    this.#chain = chain
    this.#simulator = new Simulator(chain)
    this.ordering = new StarknetNonces(chain, this.#simulator)
    this.batching = new AccountBatching(chain.config, this.#simulator)
  }

  async market(maxAgeMs: number): Promise<Market> {
    const head = await this.#chain.heads.latest.get(maxAgeMs)
    const offered = offeredPrice(offerAt(head.prices, this.#chain.config.fees)) || 1n
    return { offered, gasPrice: head.prices.l2_gas, wait: this.#simulator.overCap(head) }
  }

  simulate(call: Call, from: Hex | undefined): Promise<Simulation<StarknetPlan>> {
    return this.#simulator.together([call], from)
  }

  async sign(plan: StarknetPlan, from: Hex, nonce = 0): ReturnType<TxAdapter<StarknetPlan, Signed>['sign']> {
    const { config, chainId } = this.#chain
    const signer = config.signers.find(({ address }) => address === from)
    if (!signer) return undefined
    const { hash, invoke } = signInvoke(
      invokeOf(from, nonce, plan.calldata, plan.bounds),
      chainId,
      signer.key,
    )
    return { hash, signed: { invoke }, block: (await this.#simulator.head()).number }
  }

  async broadcast({ invoke }: Signed): Promise<void> {
    try {
      await this.#chain.rpc.broadcast({ method: 'starknet_addInvokeTransaction', params: [invoke] })
    } catch (error) {
      // One code serves a nonce that is used and one that is too far ahead.
      if (!isRpcError(error, 'nonce-low')) throw error
      const isUsed = (await this.ordering.nonceAt(invoke.sender_address, 'pending')) > Number(invoke.nonce)
      throw isUsed ? error : new RpcError('nonce-high', error.message)
    }
  }
}
