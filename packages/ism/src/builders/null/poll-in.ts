import type { Wake } from '../../types/results.ts'

const SOONEST_MS = 1_000
/** The chain's clock need not agree with ours, so even a long wait is checked now and then. */
const LATEST_MS = 10_000

/** For a wait that ends with time on the destination. */
export function pollIn(expectedMs: number): Wake {
  return { on: 'poll', afterMs: Math.min(Math.max(Math.ceil(expectedMs), SOONEST_MS), LATEST_MS) }
}
