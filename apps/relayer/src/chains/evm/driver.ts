import type { Environment } from '../../config/types.ts'
import type { Head } from '../../core/block.ts'
import type { ChainActivity, ChainDoctor, ChainDriver, ChainWatch } from '../../core/chain-driver.ts'
import type { ChainHistory } from '../../core/chain-history.ts'
import { HEX_IDS } from '../../core/chain-ids.ts'
import type { EventSource } from '../../core/indexing/event-source.ts'
import type { TxAdapter } from '../../core/sending/tx-adapter.ts'
import type { Logger } from '../../support/log.ts'
import { historyOf } from '../history.ts'
import { RpcDriver } from '../rpc/driver.ts'
import type { RequestObserver } from '../rpc/endpoint.ts'
import { EvmChain } from './chain.ts'
import { evmDoctor } from './doctor/doctor.ts'
import type { EvmConfig } from './settings.ts'
import { openSigners } from './signers/create-signer.ts'
import { EvmSource } from './source.ts'
import { EvmTx } from './submitter/adapter.ts'
import { levels } from './watches.ts'

/** The driver of an EVM chain. */
export class EvmDriver extends RpcDriver<EvmChain> implements ChainDriver {
  readonly ids = HEX_IDS
  readonly restMs = this.chain.heads.restMs
  readonly source: EventSource
  readonly history: ChainHistory
  readonly doctor: ChainDoctor = evmDoctor(this.chain)
  readonly tx: TxAdapter = new EvmTx(this.chain)

  constructor(config: EvmConfig, log: Logger, observe?: RequestObserver) {
    super(new EvmChain(config, log, observe))
    this.source = new EvmSource(this.chain, log)
    this.history = historyOf(this.source, this)
  }

  override connect(): Promise<void> {
    return this.chain.connect()
  }

  async openSigners(env: Environment): Promise<void> {
    this.chain.signers = await openSigners(this.config.signers, env)
  }

  head(maxAgeMs: number): Promise<Head> {
    return this.chain.latest.get(maxAgeMs)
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

/** For a protocol that exists only on EVM chains, and whose config names no other. */
export function evmChainOf(driver: ChainDriver): EvmChain {
  if (driver instanceof EvmDriver) return driver.chain
  throw new Error(`${driver.name} is not an EVM chain`)
}
