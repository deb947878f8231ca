import type { Hex } from '@ferry/codec'
import type { ChainConfig } from '../../config/types.ts'
import type { ChainBudget } from '../../core/request-budget.ts'
import type { Rpc } from './rpc.ts'

/** One chain's JSON-RPC, as its kind wraps it. */
export interface RpcChain {
  readonly config: ChainConfig
  readonly rpc: Rpc
  readonly pollIntervalMs: number
  readonly signers: readonly { address: Hex }[]
  balance(account: Hex): Promise<bigint>
}

/** The part of a `ChainDriver` that is the same for every kind of chain that speaks JSON-RPC. */
export abstract class RpcDriver<Chain extends RpcChain> {
  readonly chain: Chain
  readonly name: string
  readonly config: Chain['config']
  readonly budget: ChainBudget
  readonly pollIntervalMs: number

  constructor(chain: Chain) {
    this.chain = chain
    this.name = chain.config.name
    this.config = chain.config
    this.budget = chain.rpc.pool
    this.pollIntervalMs = chain.pollIntervalMs
  }

  get signers(): Chain['signers'] {
    return this.chain.signers
  }

  async connect(): Promise<void> {
    await this.chain.rpc.pool.connect()
  }

  close(): Promise<void> {
    return this.chain.rpc.pool.close()
  }

  balance(account: Hex): Promise<bigint> {
    return this.chain.balance(account)
  }
}
