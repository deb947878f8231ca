import type { Address, Hex, TransactionReceipt } from 'viem'
import type { Account } from '../accounts.ts'

export interface SendOptions {
  /** Any funded address; no key is needed. Default: the chain's `owner`. */
  from?: Address
  value?: bigint
  gas?: bigint
  nonce?: bigint
  gasPrice?: bigint
  maxFeePerGas?: bigint
  maxPriorityFeePerGas?: bigint
}

export interface Transaction extends SendOptions {
  to?: Address
  data?: Hex
}

/** What contracts and audits need of a chain. `Evm` implements it. */
export interface EvmNode {
  readonly owner: Account
  rpc<T = unknown>(method: string, params?: readonly unknown[]): Promise<T>
  send(transaction: Transaction): Promise<TransactionReceipt>
  receipt(hash: Hex): Promise<TransactionReceipt>
  blockNumber(): Promise<number>
}
