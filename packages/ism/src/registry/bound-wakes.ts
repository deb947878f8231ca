import { byteLength } from '@ferry/codec'
import { LIMITS } from '../limits.ts'
import { pollByAge } from '../pacing.ts'
import type { Obstacle, Wake } from '../types/results.ts'

const UNWATCHED_POLL_MS = 5_000
/** As JSON, with its weight. */
const VALIDATOR_BYTES = 80

/** What a wake's watch takes to store, in which a byte is two hex digits; 0 for a wake that needs no watch. */
function storedBytes(wake: Wake): number {
  if (wake.on === 'checkpoints') return wake.validators.length * VALIDATOR_BYTES
  if (wake.on !== 'read') return 0
  const bytes = byteLength(wake.data) + byteLength(wake.seen)
  return bytes > LIMITS.watchedViewBytes ? Number.POSITIVE_INFINITY : 2 * bytes
}

/**
 * Watches are stored and polled, and the ISM decides their size and number. This keeps the smallest that
 * fit the limits. A timer stands in for the rest, so the wait still ends.
 */
export function boundWakes<T extends Obstacle>(obstacle: T, ageMs: number | undefined): T {
  const watched = obstacle.wakes.filter((wake) => storedBytes(wake) > 0)
  let bytes = 0
  const dropped = new Set(
    watched
      .sort((a, b) => storedBytes(a) - storedBytes(b))
      .filter((wake, position) => {
        bytes += storedBytes(wake)
        return position >= LIMITS.watches || bytes > LIMITS.watchBytes
      }),
  )
  if (dropped.size === 0) return obstacle
  const wakes = obstacle.wakes.filter((wake) => !dropped.has(wake))
  if (!wakes.some(({ on }) => on === 'backoff')) wakes.push(pollByAge(ageMs, UNWATCHED_POLL_MS))
  return { ...obstacle, wakes }
}
