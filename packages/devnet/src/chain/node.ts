import { type Address, type Hex, parseEther, type TransactionReceipt } from 'viem'
import type { Account } from '../accounts.ts'
import type { Child } from '../process/child.ts'

export const OWNER_FUNDS: bigint = parseEther('1000000')

/** Since Osaka, no transaction may ask for more gas than this (EIP-7825). */
const MAX_TRANSACTION_GAS = 2n ** 24n

export function withinGasCap(gas: bigint | undefined): bigint | undefined {
  return gas !== undefined && gas > MAX_TRANSACTION_GAS ? MAX_TRANSACTION_GAS : gas
}

export interface SendOptions {
  /** On anvil, any funded address; no key is needed. Default: the chain's `owner`. */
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

/** A block for each transaction, a block only on `mine`, or a block every so many whole seconds. */
export type Mining = 'auto' | 'manual' | number

export interface NodeOptions {
  chainId: number
  /** Per block. Default 30 million. */
  gasLimit?: number
  /** More arguments for the node's program. */
  args?: readonly string[]
}

/** A node's program, and the controls that each program offers in its own way. */
export interface LocalNode {
  readonly url: string
  readonly process: Child
  /** False once it has ended for good. */
  readonly running: boolean
  /** Puts a transaction in the pool and returns its hash. */
  submit(transaction: Transaction & { from: Address }): Promise<Hex>
  setBalance(holder: Address, wei: bigint): Promise<unknown>
  installMulticall3(): Promise<unknown>
  mine(blocks: number): Promise<unknown>
  setMining(mining: Mining): Promise<unknown>
  /** Whether they can be mined or wait behind a gap. */
  pooledNonces(sender: Address): Promise<number[]>
  stop(): Promise<void>
}

/** Starts an empty chain that mines each transaction at once, and on which `owner` has funds and can send. */
export type StartNode = (options: NodeOptions, owner: Account) => Promise<LocalNode>

/** What contracts and audits need of a chain. `Evm` implements it. */
export interface EvmNode {
  readonly owner: Account
  readonly node: LocalNode
  rpc<T = unknown>(method: string, params?: readonly unknown[]): Promise<T>
  send(transaction: Transaction): Promise<TransactionReceipt>
  receipt(hash: Hex): Promise<TransactionReceipt>
  blockNumber(): Promise<number>
}
