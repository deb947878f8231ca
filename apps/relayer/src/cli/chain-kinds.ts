import type { RequestObserver } from '../chains/rpc/endpoint.ts'
import type { ChainConfig, Config } from '../config/types.ts'
import { Network } from '../core/network.ts'
import type { ChainKind, OpenedChain } from '../protocols/chain-kind.ts'
import type { HyperlaneContracts } from '../protocols/hyperlane/contracts.ts'
import { EVM } from '../protocols/hyperlane/evm/kind.ts'
import { SOLANA } from '../protocols/hyperlane/solana/kind.ts'
import { STARKNET } from '../protocols/hyperlane/starknet/kind.ts'
import type { Logger } from '../support/log.ts'

/** The one list of the kinds of chain. A chain that names no `protocol` is of the first. */
export const CHAIN_KINDS: readonly ChainKind[] = [EVM, SOLANA, STARKNET]

export interface OpenedChains {
  network: Network
  /** Each chain's Hyperlane contracts, by domain id. */
  hyperlane: ReadonlyMap<number, HyperlaneContracts>
}

export const kindOf = (chain: ChainConfig): ChainKind =>
  CHAIN_KINDS.find(({ protocol }) => protocol === chain.protocol) as ChainKind

export function openChain(chain: ChainConfig, log: Logger, observe?: RequestObserver): Promise<OpenedChain> {
  return kindOf(chain).open(chain, log, observe)
}

export async function openChains(config: Config, log: Logger): Promise<OpenedChains> {
  const opened = await Promise.all(config.chains.map((chain) => openChain(chain, log)))
  return {
    network: new Network(opened.map(({ driver }) => driver)),
    hyperlane: new Map(opened.map(({ driver, contracts }) => [driver.config.domainId, contracts])),
  }
}
