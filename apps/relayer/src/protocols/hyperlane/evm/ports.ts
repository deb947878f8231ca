import { signedMessageHash } from '@ferry/codec'
import type { ChainReader, DestinationPorts } from '@ferry/ism'
import type { Address } from 'viem'
import type { EvmChain } from '../../../chains/evm/chain.ts'

export function readerOf(chain: EvmChain, from: Address | undefined): ChainReader {
  return {
    read: (to, data) => chain.read(to, data),
    simulate: (to, data) => chain.call({ to, data, from }),
    transactionLogs: async (hash) => (await chain.receipt(hash))?.logs,
  }
}

export function destinationPorts(chain: EvmChain): DestinationPorts {
  const { signers } = chain
  const [first] = signers
  return {
    ...readerOf(chain, first?.address),
    domain: chain.config.domainId,
    mailbox: chain.config.mailbox,
    relayers: signers.map(({ address }) => address),
    signHash: async (hash) => first?.signDigest(signedMessageHash(hash)),
  }
}
