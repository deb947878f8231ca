import type { Hex } from '@ferry/codec'
import type { Call } from '../record.ts'

export interface Token {
  symbol: string
  decimals: number
}

/** What a paymaster holds of one token. */
export interface Holding {
  beneficiary: Hex
  /** What a claim would send, in the token's smallest unit. */
  unclaimed: bigint
  /** Set for a fee token that says what it is. Its symbol is outside text. */
  token?: Token
  claim: Call
}

/** The paymasters of one chain whose payments count. */
export interface Paymasters {
  accounts: readonly Hex[]
  reader: PaymasterReader
}

/** Reads a chain's paymasters. Methods throw an `RpcError` when a request fails. */
export interface PaymasterReader {
  /** With no `token`, of the chain's own. `problem` is a sentence with no full stop. */
  holding(paymaster: Hex, token?: Hex): Promise<Holding | { problem: string }>
  /** What an amount of a fee token is worth in the chain's own, by the paymaster's prices for one of these domains. */
  worth?(paymaster: Hex, token: Hex, amount: bigint, domains: readonly number[]): Promise<bigint | undefined>
}
