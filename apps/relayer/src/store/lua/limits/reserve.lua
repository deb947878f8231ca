--#include limits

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
