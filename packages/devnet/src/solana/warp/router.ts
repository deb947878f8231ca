import type { Hex } from 'viem'
import type { SentMessage } from '../../chain/dispatch.ts'

export type WarpKind = 'native' | 'synthetic' | 'collateral'

/** The same on every chain, so that no amount is scaled. */
export const DECIMALS = 9
/** What a chain's owner starts with, and what a native or collateral router holds. */
export const STARTING_AMOUNT: bigint = 1_000n * 10n ** BigInt(DECIMALS)

/** One chain's end of a warp route. */
export interface WarpRouter {
  readonly domainId: number
  readonly address: Hex
  enroll(remote: WarpRouter): Promise<void>
  /** Sends from the chain's owner. */
  transfer(to: WarpRouter, recipient: { address: Hex }, amount: bigint): Promise<SentMessage>
  balanceOf(holder: { address: Hex }): Promise<bigint>
}
