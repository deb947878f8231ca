import type { Hex } from '@ferry/codec'

/**
 * `idle` has had no block lately, but makes blocks only on demand. `frozen` makes them by the clock and has
 * stopped. `standby` is indexed by another replica.
 */
export type ChainStatus = 'live' | 'idle' | 'frozen' | 'unreachable' | 'standby'

export interface ChainHealth {
  name: string
  status: ChainStatus
  problem?: string
}

/** Messages that wait only for blocks which an idle chain does not make. */
export interface IdleWait {
  /** The first few. */
  ids: Hex[]
  detail: string
  remedy: string
}

/** A chain as one replica sees it. Replicas share these, so that each can answer for all. */
export interface ChainView extends ChainHealth {
  /** The newest block seen, and the newest that counts as final. */
  head?: number
  finalHeight?: number
  /** When the RPC last gave those two. */
  headAt?: number
  idleWait?: IdleWait
}
