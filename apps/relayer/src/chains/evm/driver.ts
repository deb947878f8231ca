import type { Hex } from '@ferry/codec'
import type { Environment } from '../../config/overrides.ts'
import type { ChainConfig } from '../../config/types.ts'
import type { Head } from '../../core/block.ts'
import type {
  ChainActivity,
  ChainDoctor,
  ChainDriver,
  IndexerPorts,
  SendOrder,
  Sent,
  SubmitterPorts,
} from '../../core/chain-driver.ts'
import type { ChainHistory } from '../../core/chain-history.ts'
import { HEX_IDS } from '../../core/chain-ids.ts'
import type { Call, Obstacle } from '../../core/record.ts'
import type { ChainBudget } from '../../core/request-budget.ts'
import type { Estimate, Quote } from '../../core/send-gate.ts'
import { activityOf } from './activity.ts'
import type { EvmChain } from './chain.ts'
import { checkEvmEndpoints, checkIndexing } from './doctor/rpc.ts'
import { checkSigners } from './doctor/signers.ts'
import { evmHistory } from './history/history.ts'
import { indexLogs } from './indexer/indexer.ts'
import { describeRevert } from './revert.ts'
import type { Signer } from './signers/signer.ts'
import type { SignerCache } from './signers/signer-cache.ts'
import { requestFor } from './submitter/planning/estimate.ts'
import { Quoter } from './submitter/pricing/quoter.ts'
import { price, sendOnce } from './submitter/send-once.ts'
import { Submitter } from './submitter/submitter.ts'

/** The driver of an EVM chain. */
export class EvmDriver implements ChainDriver {
  readonly name: string
  readonly config: ChainConfig
  readonly budget: ChainBudget
  readonly ids = HEX_IDS
  readonly history: ChainHistory
  readonly doctor: ChainDoctor
  readonly chain: EvmChain
  readonly #keys: SignerCache
  readonly #submitter: Submitter
  readonly #quoter: Quoter

  constructor(chain: EvmChain, keys: SignerCache) {
    this.name = chain.name
    this.config = chain.config
    this.budget = chain.rpc.pool
    this.chain = chain
    this.history = evmHistory(chain)
    this.doctor = {
      endpoints: () => checkEvmEndpoints(chain),
      indexing: () => checkIndexing(chain),
      signers: () => checkSigners(chain),
    }
    this.#keys = keys
    this.#quoter = new Quoter(chain)
    this.#submitter = new Submitter(chain)
  }

  get pollIntervalMs(): number {
    return this.chain.pollIntervalMs
  }

  get restMs(): number {
    return this.chain.restMs
  }

  get signers(): readonly Signer[] {
    return this.chain.signers
  }

  connect(): Promise<void> {
    return this.chain.connect()
  }

  async openSigners(env: Environment): Promise<void> {
    this.chain.signers = await this.#keys.open(this.config.signers, env)
  }

  close(): Promise<void> {
    return this.chain.close()
  }

  head(maxAgeMs: number): Promise<Head> {
    return this.chain.latest.get(maxAgeMs)
  }

  async finality(maxAgeMs: number): Promise<{ height: number; head: Head }> {
    const head = await this.chain.settled.get(maxAgeMs)
    return { height: this.chain.finalHeightAt(head), head }
  }

  async isCanonical(block: Head, head: Head): Promise<boolean> {
    return (await this.chain.canonicalHash(block.number, head, block.hash)) === block.hash
  }

  activity(now: number): ChainActivity {
    return activityOf(this.chain, now)
  }

  balance(account: Hex): Promise<bigint> {
    return this.chain.balance(account)
  }

  indexScope(): unknown {
    return this.chain.sources.filter
  }

  runIndexer(ports: IndexerPorts, signal: AbortSignal): Promise<void> {
    return indexLogs(this.chain, ports, signal)
  }

  runSubmitter(ports: SubmitterPorts, signal: AbortSignal): Promise<void> {
    return this.#submitter.run(ports, signal)
  }

  async estimate(call: Call, from: Hex | undefined): Promise<Estimate> {
    const head = await this.chain.latest.get(0)
    const estimate = await this.#quoter.priced.estimateGas(requestFor(call, from), head, undefined)
    return this.#quoter.estimate(estimate, call, head)
  }

  async checkFunds(call: Call, from: Hex, quote: Quote): Promise<Obstacle | undefined> {
    const priced = await price(this.chain, from, call, quote.gas)
    return priced.ok ? undefined : priced.obstacle
  }

  sendOnce(order: SendOrder): Promise<Sent> {
    return sendOnce(this.chain, order)
  }

  describeRevert(data: Hex): string {
    return describeRevert(data)
  }
}

/** For a protocol that exists only on EVM chains, and whose config names no other. */
export function evmChainOf(driver: ChainDriver): EvmChain {
  if (driver instanceof EvmDriver) return driver.chain
  throw new Error(`${driver.name} is not an EVM chain`)
}
