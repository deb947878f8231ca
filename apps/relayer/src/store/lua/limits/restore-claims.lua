-- Puts back the claims that are missing or older, and answers with how many were missing.
--#include limits

local totalKey = P .. 'limit-total:' .. input.name
local total, missing = tonumber(call('GET', totalKey)), 0
for _, saved in ipairs(input.claims) do
  local at = tonumber(call('ZSCORE', key, saved.claim))
  if not at or at < saved.at then call('ZADD', key, saved.at, saved.claim) end
  if not at then
    missing = missing + 1
    total = total and total + tonumber(string.match(saved.claim, '%d+$'))
  end
end
call('PEXPIRE', key, input.windowMs)
if total then call('SET', totalKey, string.format('%.0f', total), 'PX', input.windowMs) end
return missing
