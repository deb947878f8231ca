import { EvmChain } from '../chains/evm/chain.ts'
import { EvmDriver } from '../chains/evm/driver.ts'
import { SignerCache } from '../chains/evm/signers/signer-cache.ts'
import type { RequestObserver } from '../chains/rpc/endpoint.ts'
import type { SolanaConfig } from '../chains/solana/chain.ts'
import type { Config } from '../config/types.ts'
import type { ChainDriver } from '../core/chain-driver.ts'
import { Network } from '../core/network.ts'
import type { HyperlaneContracts } from '../protocols/hyperlane/contracts.ts'
import { EvmHyperlane } from '../protocols/hyperlane/evm/contracts.ts'
import type { Logger } from '../support/log.ts'

export interface OpenedChains {
  network: Network
  /** Each chain's Hyperlane contracts, by domain id. */
  hyperlane: ReadonlyMap<number, HyperlaneContracts>
}

interface OpenedChain {
  driver: ChainDriver
  contracts: HyperlaneContracts
}

/** Solana's library is loaded only when such a chain is configured. */
async function openSolana(
  config: SolanaConfig,
  log: Logger,
  observe?: RequestObserver,
): Promise<OpenedChain> {
  const [{ SolanaChain }, { SolanaDriver }, { SolanaHyperlane }] = await Promise.all([
    import('../chains/solana/chain.ts'),
    import('../chains/solana/driver.ts'),
    import('../protocols/hyperlane/solana/contracts.ts'),
  ])
  const chain = new SolanaChain(config, log, observe)
  return { driver: new SolanaDriver(chain), contracts: new SolanaHyperlane(chain) }
}

/** Gives each configured chain its driver and its Hyperlane readers. This is the one place that lists the kinds of chain. */
export async function openChains(
  config: Config,
  log: Logger,
  observe?: (chain: string) => RequestObserver,
): Promise<OpenedChains> {
  const keys = new SignerCache()
  const opened = await Promise.all(
    config.chains.map(async (chainConfig): Promise<OpenedChain> => {
      const { name, sealevel } = chainConfig
      if (sealevel) return openSolana({ ...chainConfig, sealevel }, log, observe?.(name))
      const chain = new EvmChain(chainConfig, log, observe?.(name))
      return { driver: new EvmDriver(chain, keys), contracts: new EvmHyperlane(chain) }
    }),
  )
  return {
    network: new Network(opened.map(({ driver }) => driver)),
    hyperlane: new Map(opened.map(({ driver, contracts }) => [driver.config.domainId, contracts])),
  }
}
