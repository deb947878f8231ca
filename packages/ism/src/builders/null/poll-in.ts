import { pollByAge } from '../../pacing.ts'
import type { Wake } from '../../types/results.ts'

const SOONEST_MS = 1_000
/** The chain's clock need not agree with ours, so even a long wait is checked now and then. */
const RECHECK_MS = 10_000

/**
 * For a wait that ends with time on the destination. The ISM names that time, and may keep naming one that
 * is near or past, so even the soonest check slows down with age.
 */
export function pollIn(expectedMs: number, ageMs: number | undefined): Wake {
  const soonest = pollByAge(ageMs, SOONEST_MS, RECHECK_MS).afterMs
  const latest = pollByAge(ageMs, RECHECK_MS).afterMs
  return { on: 'poll', afterMs: Math.min(Math.max(Math.ceil(expectedMs), soonest), latest) }
}
