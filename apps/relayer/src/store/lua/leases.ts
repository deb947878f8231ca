import { PRELUDE } from './prelude.ts'

/** Answers whether it got the lease, and the fence's count. It declines while that is below `atLeast`. */
export const ACQUIRE = `${PRELUDE}
local writes = tonumber(call('HGET', P .. 'fences', input.name)) or 0
if writes < input.atLeast or not call('SET', P .. 'lease:' .. input.name, input.token, 'NX', 'PX', input.ttlMs) then
  return { 0, writes }
end
return { 1, call('HINCRBY', P .. 'fences', input.name, 1) }
`

export const RENEW = `${PRELUDE}
if not holds(input.fence) then return false end
return call('PEXPIRE', P .. 'lease:' .. input.fence.name, input.ttlMs)
`

export const SURRENDER = `${PRELUDE}
local key = P .. 'lease:' .. input.name
if call('GET', key) ~= input.token then return 0 end
call('DEL', key)
call('PUBLISH', P .. 'nudges', 'lease:' .. input.name)
return 1
`

/**
 * Stores this replica's offers as "SINCE SEEN_AT JSON", and drops those of replicas that have gone silent. The times
 * are Redis's own, so replicas agree on who is alive whatever their clocks say.
 */
export const OFFER = `${PRELUDE}
local time = call('TIME')
local clock = time[1] * 1000 + math.floor(time[2] / 1000)
local key = P .. 'candidates'
local stored, others, ownSince = call('HGETALL', key), {}, nil
for at = 1, #stored, 2 do
  local id, since, seenAt, offers = stored[at], string.match(stored[at + 1], '^(%d+) (%d+) (.*)$')
  if math.abs(clock - seenAt) > input.ttlMs then call('HDEL', key, id)
  elseif id == input.id then ownSince = since
  else others[#others + 1] = { id, clock - since, offers } end
end
local since = ownSince or clock
call('HSET', key, input.id, string.format('%.0f %.0f ', since, clock) .. input.offers)
return { clock, clock - since, ownSince and 1 or 0, others, call('HMGET', P .. 'assignment', 'version', 'owners') }
`

/** It declines when another replica has stored an assignment since the caller looked. */
export const ASSIGN = `${PRELUDE}
if (call('HGET', P .. 'assignment', 'version') or '0') ~= input.replaces then return 0 end
call('HSET', P .. 'assignment', 'version', input.version, 'owners', input.owners)
call('PUBLISH', P .. 'nudges', 'assignment')
return 1
`

export const WITHDRAW = `${PRELUDE}
call('HDEL', P .. 'candidates', input.id)
call('PUBLISH', P .. 'nudges', 'assignment')
return 1
`
