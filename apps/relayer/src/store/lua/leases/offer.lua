-- Stores this replica's offers as "SINCE SEEN_AT JSON", and drops those of replicas that have gone silent. The times
-- are Redis's own, so replicas agree on who is alive whatever their clocks say.
--#include prelude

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
