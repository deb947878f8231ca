import type { Address, Hex } from 'viem'
import type { BlockRef } from '../../core/block.ts'
import type { Priority } from '../../core/request-budget.ts'
import { isRpcError } from '../../core/rpc-error.ts'
import type { Logger } from '../../support/log.ts'
import type { RequestObserver } from '../rpc/endpoint.ts'
import { EndpointPool } from '../rpc/endpoint-pool.ts'
import type { HeadWatch } from '../rpc/head-watch.ts'
import { Heads } from '../rpc/heads.ts'
import { type Query, Rpc } from '../rpc/rpc.ts'
import { EVM_DIALECT } from './dialect.ts'
import { GroupedReads } from './grouped-reads.ts'
import { LogRanges } from './log-ranges.ts'
import { LogSources } from './log-sources.ts'
import {
  blockParam,
  callParam,
  quantity,
  readBigint,
  readBlock,
  readHex,
  readNumber,
  readReceipt,
} from './replies.ts'
import { isRevertData } from './revert.ts'
import type { EvmConfig } from './settings.ts'
import type { Signer } from './signers/signer.ts'
import type { Block, CallRequest, CallResult, GasEstimate, Receipt, StateOverride } from './types.ts'

function blockQuery(block: number | string): Query<Block | undefined> {
  const params = [typeof block === 'number' ? quantity(block) : block, false]
  return { method: 'eth_getBlockByNumber', params, read: readBlock }
}

/** One EVM chain's RPC, for its driver and for protocols that read its contracts. A failed request throws an `RpcError`. */
export class EvmChain {
  readonly config: EvmConfig
  readonly name: string
  readonly rpc: Rpc
  readonly logs: LogRanges
  readonly heads: Heads<Block>
  readonly latest: HeadWatch<Block>
  readonly pollIntervalMs: number
  /** These two are known once `connect` has passed. */
  chainId = 0
  multicall: Address | undefined
  /** What the protocols index here. */
  readonly sources = new LogSources()
  /** Empty until the driver has opened them. */
  signers: readonly Signer[] = []
  readonly #reads = new GroupedReads(this)
  readonly #counts = new GroupedReads(this)

  constructor(config: EvmConfig, log: Logger, observe?: RequestObserver) {
    this.config = config
    this.name = config.name
    this.rpc = new Rpc(
      new EndpointPool(config, EVM_DIALECT, log.child({ chain: config.name }), observe),
      config.rpcConsensusType,
    )
    this.logs = new LogRanges(this.rpc, config.index.chunk)
    this.heads = new Heads(this.rpc, config, blockQuery)
    this.latest = this.heads.latest
    this.pollIntervalMs = this.heads.pollIntervalMs
  }

  /** Throws a `wrong-chain` error when any endpoint that answers serves another chain. */
  async connect(): Promise<void> {
    this.chainId = Number(await this.rpc.pool.connect())
    const { batchContractAddress } = this.config
    this.multicall = (await this.hasCode(batchContractAddress)) ? batchContractAddress : undefined
  }

  block(number: number): Promise<Block | undefined> {
    return this.heads.block(number)
  }

  /** A view call that travels with the others of its tick. */
  read(to: Address, data: Hex, block: BlockRef = 'latest', subject = to): Promise<CallResult> {
    return this.#reads.read(to, data, block, subject)
  }

  /** A view that indexing depends on. It travels only with others like it, so that no other read can fail it. */
  readCount(to: Address, data: Hex, block: number): Promise<CallResult> {
    return this.#counts.read(to, data, block)
  }

  async call(request: CallRequest, block: BlockRef = 'latest', state?: StateOverride): Promise<CallResult> {
    const params = [callParam(request), blockParam(block), ...(state ? [state] : [])]
    try {
      const data = await this.rpc.query({ method: 'eth_call', params, read: readHex })
      return { success: !isRevertData(data), data }
    } catch (error) {
      if (isRpcError(error, 'revert')) return { success: false, data: error.revertData }
      throw error
    }
  }

  async estimateGas(request: CallRequest, block: BlockRef | undefined): Promise<GasEstimate> {
    const params = [callParam(request), ...(block === undefined ? [] : [blockParam(block)])]
    try {
      const gas = await this.rpc.query({
        method: 'eth_estimateGas',
        params,
        read: readNumber,
        subjective: true,
      })
      return { success: true, gas }
    } catch (error) {
      // Some nodes take no block here.
      if (block !== undefined && isRpcError(error, 'other')) return this.estimateGas(request, undefined)
      if (!isRpcError(error, 'revert', 'no-funds', 'range', 'other')) throw error
      return {
        success: false,
        reverted: error.kind === 'revert',
        data: error.revertData,
        detail: error.message,
      }
    }
  }

  async hasCode(address: Address): Promise<boolean> {
    return (
      (await this.rpc.query({ method: 'eth_getCode', params: [address, 'latest'], read: readHex })) !== '0x'
    )
  }

  receipt(hash: Hex, priority?: Priority): Promise<Receipt | undefined> {
    return this.rpc.query({
      method: 'eth_getTransactionReceipt',
      params: [hash],
      read: readReceipt,
      priority,
    })
  }

  transactionCount(address: Address, block: BlockRef | 'pending'): Promise<number> {
    const params = [address, blockParam(block)]
    return this.rpc.query({
      method: 'eth_getTransactionCount',
      params,
      read: readNumber,
      subjective: block === 'pending',
    })
  }

  balance(address: Address): Promise<bigint> {
    return this.rpc.query({
      method: 'eth_getBalance',
      params: [address, 'latest'],
      read: readBigint,
      subjective: true,
    })
  }

  suggestedPrice(method: 'eth_gasPrice' | 'eth_maxPriorityFeePerGas'): Promise<bigint> {
    return this.rpc.query({ method, params: [], read: readBigint, subjective: true })
  }
}
