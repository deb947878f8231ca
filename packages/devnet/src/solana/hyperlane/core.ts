import type { Settings } from '../../settings.ts'
import type { Deployer } from '../cluster.ts'
import type { Instruction } from '../instructions.ts'
import type { Pubkey } from '../keys.ts'
import type { Mailbox, SolanaMessage } from './mailbox.ts'
import type { Paymaster } from './paymaster.ts'

/** Hyperlane's core programs, on the stand-in or on a real validator. */
export interface HyperlaneChain extends Deployer {
  readonly name: string
  readonly domainId: number
  readonly slotMs: number
  readonly mailbox: Mailbox
  readonly interchainGasPaymaster: Paymaster
  readonly validatorAnnounce: Pubkey
  /** Sends an instruction that dispatches one message. */
  sendMessage(call: Instruction): Promise<SolanaMessage>
  data(account: Pubkey): Buffer | undefined | Promise<Buffer | undefined>
  balance(account: Pubkey): bigint | Promise<bigint>
}

/** A chain's entry in the official agent config. */
export function agentEntry(chain: HyperlaneChain, rpcUrls: readonly string[]): Settings {
  return {
    name: chain.name,
    protocol: 'sealevel',
    chainId: chain.domainId,
    domainId: chain.domainId,
    rpcUrls: rpcUrls.map((http) => ({ http })),
    nativeToken: { name: 'Sol', symbol: 'SOL', decimals: 9 },
    blocks: { confirmations: 1, reorgPeriod: 0, estimateBlockTime: chain.slotMs / 1_000 },
    index: { from: 1, mode: 'sequence' },
    mailbox: chain.mailbox.base58,
    merkleTreeHook: chain.mailbox.base58,
    interchainGasPaymaster: chain.interchainGasPaymaster.base58,
    validatorAnnounce: chain.validatorAnnounce.base58,
  }
}
