import type { Hex } from '@ferry/codec'
import type { Diagnosis } from '../../../core/diagnosis.ts'

/** What a dispatch from one sender to one destination sets off. Accounts have their chain's own length. */
export interface Hooks {
  paymasters: Hex[]
  /** The merkle tree hooks that take its leaf. */
  trees: Hex[]
  rateLimits: Hex[]
  /** The messages that hooks send beside it. Each end has 32 bytes. */
  companions: { sender: Hex; recipient: Hex }[]
  /** Those that make it revert: they are paused, or have no hook for the destination. */
  refusing: Hex[]
  /** Those that Ferry cannot look into, which may do any of the above. */
  unknown: Hex[]
}

export const noHooks = (): Hooks => ({
  paymasters: [],
  trees: [],
  rateLimits: [],
  companions: [],
  refusing: [],
  unknown: [],
})

/** What a router can pay out. `amount` is in its token's smallest unit. */
export type Reserve =
  | { kind: 'unlimited' }
  | { kind: 'collateral' | 'minting limit'; amount: bigint }
  /** `why` is a sentence. */
  | { kind: 'unknown'; why: string }

/** A bucket that refills from empty in `seconds`. */
export interface RateLimit {
  level: bigint
  capacity: bigint
  seconds: number
  /** Whether it counts a token's smallest units, or amounts as messages carry them. */
  counts: 'token' | 'message'
  /** What exceeds it is only held up, for at most this long. */
  maxDelaySeconds?: number
}

/** Warp routers on one chain, by their 32 bytes. Only a failed request throws. */
export interface RouterReader {
  /** Whether it sends to, and takes from, that remote router. `undefined` when there is no router at its address. */
  enrolls(router: Hex, domain: number, remote: Hex): Promise<boolean | undefined>
  hooks(router: Hex, destination: number): Promise<Hooks>
  /** `standard` is the registry's name for its type. */
  reserve(router: Hex, standard: string): Promise<Reserve>
  /** Of a hook or an ISM; `undefined` when it is none. Unset where the kind of chain has no such contracts. */
  rateLimit?(address: Hex): Promise<RateLimit | undefined>
  /** What else would stop its payouts, on this kind of chain alone. */
  diagnose?(router: Hex, standard: string): Promise<Diagnosis[]>
  /** The paymasters that a message paid as it was sent, configured or not. */
  paidBy(message: { id: Hex; sender: Hex; destinationDomain: number; transaction: Hex }): Promise<Hex[]>
}
