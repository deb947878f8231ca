-- Redis's own clock spaces turns exactly. Once it has stepped away from the replicas' time, theirs must do.
--#include prelude

local time = call('TIME')
local clock = time[1] * 1000 + math.floor(time[2] / 1000)
if math.abs(clock - now) < 10000 then now = clock end
local key = P .. 'limit:' .. input.name
local function freeAt() return math.max(now, tonumber(call('GET', key)) or 0) end
local function busyUntil(at) call('SET', key, string.format('%d', at), 'PX', math.max(1, at - now)) end
