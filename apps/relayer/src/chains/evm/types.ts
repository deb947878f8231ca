import type { Address, Hex } from 'viem'
import type { Head } from '../../core/block.ts'

export interface Block extends Required<Head> {
  timestamp: number
  gasLimit: number
  /** Absent on chains without EIP-1559. */
  baseFee: bigint | undefined
  transactionCount: number
}

/** Hex is lowercase. */
export interface Log {
  address: Address
  topics: Hex[]
  data: Hex
  blockNumber: number
  blockHash: Hex
  transactionHash: Hex
  logIndex: number
}

export interface Receipt {
  hash: Hex
  success: boolean
  blockNumber: number
  blockHash: Hex
  /** It is 0, and `gasPrice` is unset, where the node does not say. */
  gasUsed: number
  gasPrice: bigint | undefined
  /** In wei, on top of gas. */
  rollupFee: bigint
  logs: Log[]
}

export interface CallRequest {
  to: Address
  data: Hex
  from?: Address
  value?: bigint
  gas?: number
  /** With no `tip`, `price` is a legacy gas price. */
  fees?: { price: bigint; tip?: bigint }
}

/** What accounts hold for the length of one call. */
export type StateOverride = Record<Address, { code?: Hex; balance?: Hex }>

/** A revert is an answer: `data` then holds its reason. */
export interface CallResult {
  success: boolean
  data: Hex
}

/** Without `reverted`, the RPC refused to estimate and the call may be sound. */
export type GasEstimate =
  { success: true; gas: number } | { success: false; reverted: boolean; data: Hex; detail: string }
