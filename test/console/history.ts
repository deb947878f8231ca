import { HOUR_MS } from '../../apps/relayer/src/core/sending/costs.ts'
import { encodeCostEntry } from '../../apps/relayer/src/store/costs.ts'

/** Deliveries in each of the 23 hours before this one, oldest first. The first may pass out of view. */
const HOURLY = [0, 9, 7, 4, 0, 3, 6, 11, 19, 26, 31, 28, 35, 48, 41, 33, 29, 36, 27, 22, 18, 21, 15]
export const PAST_DELIVERIES = HOURLY.reduce((total, count) => total + count)

/** Stores the totals that a day of relaying would have left, since a test cannot wait for one. */
export async function seedHistory(redis, { origin, destination, app, costEach }) {
  const now = Date.now()
  const writes = HOURLY.flatMap((count, hour) => {
    const messages = BigInt(count)
    const spent = messages * costEach
    const latencyMs = messages * BigInt(2_000 + 500 * (hour % 7))
    const totals = { messages, spent, paid: (spent * 11n) / 10n, wasted: 0n, estimated: 0n, latencyMs }
    return encodeCostEntry({ origin, destination, app, totals }, now - (HOURLY.length - hour) * HOUR_MS)
  })
  const increments = writes.flatMap(({ key, increments }) =>
    increments.flatMap((pair) => [`{ferry}:${key}`, ...pair]),
  )
  const script = "for at = 1, #ARGV, 3 do redis.call('HINCRBY', ARGV[at], ARGV[at + 1], ARGV[at + 2]) end"
  await redis.command('EVAL', script, '0', ...increments)
}
