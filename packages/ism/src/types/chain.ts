import type { Address, Hex } from '@ferry/codec'

/** A revert is a result. A `ChainReader` rejects only when the RPC request itself fails. */
export interface CallResult {
  success: boolean
  data: Hex
}

export interface EventLog {
  address: Address
  topics: readonly Hex[]
  data: Hex
}

/** Calls to an EVM chain. */
export interface ChainReader {
  /** `eth_call` at the head. Calls made in one tick may be batched, so do not rely on `msg.sender`. */
  read(to: Address, data: Hex): Promise<CallResult>
  /** `eth_call` on its own, from the relayer's address: for calls that write state or burn gas. */
  simulate(to: Address, data: Hex): Promise<CallResult>
  /** The logs of a mined transaction; `undefined` when the chain does not know it. */
  transactionLogs(hash: Hex): Promise<readonly EventLog[] | undefined>
}
