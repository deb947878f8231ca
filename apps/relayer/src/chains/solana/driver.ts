import type { Head } from '../../core/block.ts'
import type { ChainActivity, ChainDoctor, ChainDriver, ChainWatch } from '../../core/chain-driver.ts'
import type { ChainHistory } from '../../core/chain-history.ts'
import type { EventSource } from '../../core/indexing/event-source.ts'
import type { TxAdapter } from '../../core/sending/tx-adapter.ts'
import { systemClock } from '../../support/clock.ts'
import type { Logger } from '../../support/log.ts'
import { RpcDriver } from '../rpc/driver.ts'
import type { RequestObserver } from '../rpc/endpoint.ts'
import { SolanaChain } from './chain.ts'
import { solanaDoctor } from './doctor.ts'
import { solanaHistory } from './history.ts'
import { BASE58_IDS } from './ids.ts'
import type { SolanaConfig } from './settings.ts'
import { SolanaSource } from './source.ts'
import { SolanaTx } from './submitter/adapter.ts'
import { levels } from './watches.ts'

/** Slots pass by the clock, so a finalized slot that stands for this long is overdue. */
const OVERDUE_MS = 10_000

/** The driver of Solana, or of a chain that runs its programs. Its blocks are numbered by slot, and its head is `confirmed`. */
export class SolanaDriver extends RpcDriver<SolanaChain> implements ChainDriver {
  readonly ids = BASE58_IDS
  readonly source: EventSource = new SolanaSource(this.chain, 'finalized')
  readonly history: ChainHistory = solanaHistory(this.chain)
  readonly doctor: ChainDoctor = solanaDoctor(this.chain)
  readonly tx: TxAdapter = new SolanaTx(this.chain)

  constructor(config: SolanaConfig, log: Logger, observe?: RequestObserver) {
    super(new SolanaChain(config, log, observe))
  }

  openSigners(): Promise<void> {
    return this.chain.openSigners()
  }

  async head(maxAgeMs: number): Promise<Head> {
    return { number: await this.chain.slots.confirmed.get(maxAgeMs) }
  }

  async finality(maxAgeMs: number): Promise<{ height: number; head: Head }> {
    const height = await this.chain.slots.finalized.get(maxAgeMs)
    return { height, head: { number: height } }
  }

  activity(): ChainActivity {
    const { confirmed, finalized } = this.chain.slots
    // Only time in which the slot was asked for counts: this replica may just have taken over.
    const quietMs = finalized.answeredAt - finalized.changedAt
    const { slot } = finalized
    const headAgeMs = systemClock.uptime() - finalized.answeredAt
    const heights =
      slot === undefined ? {} : { head: Math.max(slot, confirmed.slot ?? 0), finalHeight: slot, headAgeMs }
    return { ...heights, quietMs, pace: quietMs < OVERDUE_MS ? 'moving' : 'overdue' }
  }

  levels(watches: readonly ChainWatch[]): Promise<number | undefined>[] {
    return levels(this.chain, watches)
  }
}
