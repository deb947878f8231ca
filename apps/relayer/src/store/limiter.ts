import type { Database } from './database.ts'
import { PRELUDE } from './lua/prelude.ts'

/** Redis's own clock, since the replicas' clocks may differ. */
const CLOCK = `${PRELUDE}
local time = call('TIME')
now = time[1] * 1000 + math.floor(time[2] / 1000)
local key = P .. 'limit:' .. input.name
local function freeAt() return math.max(now, tonumber(call('GET', key)) or 0) end
local function busyUntil(at) call('SET', key, string.format('%d', at), 'PX', math.max(1, at - now)) end
`

const TURN = `${CLOCK}
local at = freeAt()
if at - now <= input.patienceMs then busyUntil(at + input.intervalMs) end
return at - now
`

const PAUSE = `${CLOCK}
busyUntil(math.max(freeAt(), now + input.ms))
return 1
`

const RESERVE = `${CLOCK}
local function amountOf(claim) return tonumber(string.match(claim, '%d+$')) end
-- A running total, so that a call does not add up every claim. It is counted afresh while there are few.
local totalKey = P .. 'limit-total:' .. input.name
local total = call('ZCARD', key) > 100 and tonumber(call('GET', totalKey))
if not total then
  total = 0
  for _, held in ipairs(call('ZRANGE', key, 0, -1)) do total = total + amountOf(held) end
end
for _, lapsed in ipairs(call('ZRANGEBYSCORE', key, '-inf', now - input.windowMs, 'LIMIT', 0, 500)) do
  call('ZREM', key, lapsed)
  total = total - amountOf(lapsed)
end
local claim = input.id .. ':' .. input.amount
local added = call('ZSCORE', key, claim) and 0 or tonumber(input.amount)
local granted = added == 0 or total + added <= tonumber(input.limit)
if granted and not input.dryRun then
  total = total + added
  call('ZADD', key, now, claim)
  call('PEXPIRE', key, input.windowMs)
end
local keepMs = call('PTTL', key)
if keepMs > 0 then call('SET', totalKey, string.format('%.0f', total), 'PX', keepMs) end
if not granted then return 0 end
return 1
`

/** A share of a total that may be used in any `windowMs`. Sums are exact up to 2^53. */
export interface Claim {
  id: string
  amount: bigint
  limit: bigint
  windowMs: number
  /** Only asks whether it would be granted. */
  dryRun: boolean
}

/** Limits that hold across all replicas. */
export class Limiter {
  readonly #db: Database

  constructor(db: Database) {
    this.#db = db
  }

  /**
   * Turns are `intervalMs` apart. Returns how far off the next free one is, which is taken only if that is
   * within `patienceMs`.
   */
  async turn(name: string, intervalMs: number, patienceMs: number): Promise<number> {
    return Number(await this.#db.run(TURN, { name, intervalMs: Math.ceil(intervalMs), patienceMs }))
  }

  /** Gives out no turn for this long. */
  async pause(name: string, ms: number): Promise<void> {
    await this.#db.run(PAUSE, { name, ms })
  }

  /** Whether the claim is granted. Making it again renews it, and takes nothing more. */
  async reserve(name: string, { amount, limit, ...claim }: Claim): Promise<boolean> {
    return (await this.#db.run(RESERVE, { name, ...claim, amount: `${amount}`, limit: `${limit}` })) === 1
  }
}
