import type { Block } from '../types.ts'

/** A time, and the head's number then. */
export interface Mark {
  at: number
  block: number
}

/** The clock of the submitter's decisions. */
export interface Instant {
  now: number
  head: Pick<Block, 'number' | 'baseFee'>
  blockTimeMs: number
  /** Whether the chain makes blocks by the clock. One that makes them on demand may wait for this very key. */
  makesEmptyBlocks: boolean
}

/** However fast blocks come, a transaction needs some time to spread. */
const MIN_BLOCK_MS = 500
const ON_DEMAND_FACTOR = 3

export const markOf = ({ now, head }: Pick<Instant, 'now' | 'head'>): Mark => ({
  at: now,
  block: head.number,
})

const wereMined = (since: Mark, blocks: number, { now, head }: Instant): boolean =>
  head.number - since.block >= blocks && now - since.at >= blocks * MIN_BLOCK_MS

const wereDue = (since: Mark, blocks: number, { now, blockTimeMs }: Instant): boolean =>
  now - since.at >= blocks * Math.max(1_000, blockTimeMs)

/** Whether this many blocks have passed, or the time that they should have taken. */
export const hasWaited = (since: Mark, blocks: number, instant: Instant): boolean =>
  wereMined(since, blocks, instant) || wereDue(since, blocks, instant)

/** Whether this many blocks have passed a transaction over. A chain that has halted passes nothing over. */
export const wasPassedOver = (since: Mark, blocks: number, instant: Instant): boolean =>
  wereMined(since, blocks, instant) ||
  (!instant.makesEmptyBlocks && wereDue(since, ON_DEMAND_FACTOR * blocks, instant))
