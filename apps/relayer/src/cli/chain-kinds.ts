import { EvmChain } from '../chains/evm/chain.ts'
import { EvmDriver } from '../chains/evm/driver.ts'
import { SignerCache } from '../chains/evm/signers/signer-cache.ts'
import type { RequestObserver } from '../chains/rpc/endpoint.ts'
import type { Config } from '../config/types.ts'
import { Network } from '../core/network.ts'
import type { HyperlaneContracts } from '../protocols/hyperlane/contracts.ts'
import { EvmHyperlane } from '../protocols/hyperlane/evm/contracts.ts'
import type { Logger } from '../support/log.ts'

export interface OpenedChains {
  network: Network
  /** Each chain's Hyperlane contracts, by domain id. */
  hyperlane: ReadonlyMap<number, HyperlaneContracts>
}

/** Gives each configured chain its driver and its Hyperlane readers. This is the one place that lists the kinds of chain. */
export async function openChains(
  config: Config,
  log: Logger,
  observe?: (chain: string) => RequestObserver,
): Promise<OpenedChains> {
  const keys = new SignerCache()
  const opened = config.chains.map((chainConfig) => {
    const chain = new EvmChain(chainConfig, log, observe?.(chainConfig.name))
    return { driver: new EvmDriver(chain, keys), contracts: new EvmHyperlane(chain) }
  })
  return {
    network: new Network(opened.map(({ driver }) => driver)),
    hyperlane: new Map(opened.map(({ driver, contracts }) => [driver.config.domainId, contracts])),
  }
}
