import type { Hex } from '@ferry/codec'
import type { Head } from '../../core/block.ts'
import type { ChainActivity, ChainDoctor, ChainDriver, ChainWatch } from '../../core/chain-driver.ts'
import type { ChainHistory } from '../../core/chain-history.ts'
import type { EventSource } from '../../core/indexing/event-source.ts'
import type { TxAdapter } from '../../core/sending/tx-adapter.ts'
import type { Logger } from '../../support/log.ts'
import { historyOf } from '../history.ts'
import { RpcDriver } from '../rpc/driver.ts'
import type { RequestObserver, Transport } from '../rpc/endpoint.ts'
import { StarknetChain } from './chain.ts'
import { starknetDoctor } from './doctor.ts'
import { FELT_IDS } from './ids.ts'
import type { StarknetConfig } from './settings.ts'
import { StarknetSource } from './source.ts'
import { StarknetTx } from './submitter/adapter.ts'
import { levels } from './watches.ts'

/** The driver of Starknet, or of a chain that runs its software. Its head is the newest block that is accepted on L2. */
export class StarknetDriver extends RpcDriver<StarknetChain> implements ChainDriver {
  readonly ids = FELT_IDS
  readonly restMs = this.chain.heads.restMs
  readonly source: EventSource = new StarknetSource(this.chain)
  readonly history: ChainHistory = historyOf(this.source, this)
  readonly doctor: ChainDoctor = starknetDoctor(this.chain)
  readonly tx: TxAdapter = new StarknetTx(this.chain)
  readonly #log: Logger

  constructor(config: StarknetConfig, log: Logger, observe?: RequestObserver, transport?: Transport) {
    super(new StarknetChain(config, log, observe, transport))
    this.#log = log.child({ chain: config.name })
  }

  /** Another RPC version does not keep the chain out: reading may still work, and its messages get a reason. */
  override async connect(): Promise<void> {
    this.chain.chainId = BigInt(await this.chain.rpc.pool.connect())
    const wait = await this.chain.versions.wait()
    if (wait) this.#log.warn(`${wait.detail} ${wait.remedy}`)
  }

  async openSigners(): Promise<void> {
    this.chain.signers = this.config.signers.map(({ address, legacy }) => ({ address, legacy }))
  }

  /** An address can hold tokens before its account is deployed. It cannot spend them, so other keys take its work. */
  override async balance(account: Hex): Promise<bigint> {
    const canSpend = this.signers.length < 2 || (await this.chain.isDeployed(account))
    return canSpend ? this.chain.balance(account) : 0n
  }

  head(maxAgeMs: number): Promise<Head> {
    return this.chain.heads.latest.get(maxAgeMs)
  }

  finality(maxAgeMs: number): Promise<{ height: number; head: Head }> {
    return this.chain.heads.finality(maxAgeMs)
  }

  activity(): ChainActivity {
    return this.chain.heads.activity()
  }

  levels(watches: readonly ChainWatch[]): Promise<number | undefined>[] {
    return levels(this.chain, watches)
  }
}
