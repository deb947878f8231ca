import type { RequestObserver } from '../chains/rpc/endpoint.ts'
import type { KindSettings } from '../config/network/chain-kind.ts'
import type { ChainConfig } from '../config/types.ts'
import type { ChainDriver } from '../core/chain-driver.ts'
import type { Logger } from '../support/log.ts'
import type { HyperlaneContracts } from './hyperlane/contracts.ts'

export interface OpenedChain {
  driver: ChainDriver
  contracts: HyperlaneContracts
}

/** All that Ferry knows of one kind of chain. Every command loads this, so only `open` may import heavy code. */
export interface ChainKind<Own extends ChainConfig = ChainConfig> extends KindSettings<Own> {
  /** Gets a config that this kind's `read` made. It sends no request. */
  open(config: Own, log: Logger, observe?: RequestObserver): Promise<OpenedChain>
}
