/** An uptime, and the head's number then. */
export interface Mark {
  at: number
  block: number
}

/** The clock of a nonce lane's decisions. */
export interface Instant extends Mark {
  blockTimeMs: number
  /** Whether the chain rests until it has work, and so may be waiting for this very key. */
  isIdle: boolean
}

/** However fast blocks come, a transaction needs some time to spread. */
const MIN_BLOCK_MS = 500
const ON_DEMAND_FACTOR = 3

const wereMined = (since: Mark, blocks: number, { at, block }: Instant): boolean =>
  block - since.block >= blocks && at - since.at >= blocks * MIN_BLOCK_MS

const wereDue = (since: Mark, blocks: number, { at, blockTimeMs }: Instant): boolean =>
  at - since.at >= blocks * Math.max(1_000, blockTimeMs)

/** Whether this many blocks have passed, or the time that they should have taken. */
export const hasWaited = (since: Mark, blocks: number, instant: Instant): boolean =>
  wereMined(since, blocks, instant) || wereDue(since, blocks, instant)

/** Whether this many blocks have passed a transaction over. A chain that has halted passes nothing over. */
export const wasPassedOver = (since: Mark, blocks: number, instant: Instant): boolean =>
  wereMined(since, blocks, instant) || (instant.isIdle && wereDue(since, ON_DEMAND_FACTOR * blocks, instant))
