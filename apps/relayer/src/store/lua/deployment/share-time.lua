-- Answers with the time that a replica last told, how long ago that was by Redis's clock, and whether any replica is
-- listed. Then it stores the caller's time, if it tells one.
--#include prelude

local time = call('TIME')
local clock = time[1] * 1000 + math.floor(time[2] / 1000)
local told, toldAt = unpack(call('HMGET', P .. 'clock', 'time', 'at'))
if input.time then call('HSET', P .. 'clock', 'time', input.time, 'at', string.format('%.0f', clock)) end
return told and { tonumber(told), clock - toldAt, call('EXISTS', P .. 'replicas') }
