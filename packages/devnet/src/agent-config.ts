import type { Chain } from './chain/chain.ts'
import type { Settings } from './settings.ts'

/** The keys that the agent config and the registry share. */
export function chainMetadata(chain: Chain, rpcUrls: readonly string[]): Settings {
  return {
    name: chain.name,
    protocol: 'ethereum',
    chainId: chain.chainId,
    domainId: chain.domainId,
    rpcUrls: rpcUrls.map((http) => ({ http })),
    nativeToken: { name: 'Ether', symbol: 'ETH', decimals: 18 },
    blocks: {
      confirmations: 1,
      reorgPeriod: 0,
      estimateBlockTime: typeof chain.mining === 'number' ? chain.mining : 1,
    },
    index: { from: 0 },
  }
}

export function coreAddresses(chain: Chain): Record<string, string> {
  return {
    mailbox: chain.mailbox.address,
    merkleTreeHook: chain.merkleTreeHook.address,
    interchainGasPaymaster: chain.interchainGasPaymaster.address,
    storageGasOracle: chain.storageGasOracle.address,
    validatorAnnounce: chain.validatorAnnounce.address,
    testRecipient: chain.recipient.address,
  }
}
