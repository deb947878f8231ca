-- Redis's own clock, since the replicas' clocks may differ.
--#include prelude

local time = call('TIME')
now = time[1] * 1000 + math.floor(time[2] / 1000)
local key = P .. 'limit:' .. input.name
local function freeAt() return math.max(now, tonumber(call('GET', key)) or 0) end
local function busyUntil(at) call('SET', key, string.format('%d', at), 'PX', math.max(1, at - now)) end
