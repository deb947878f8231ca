-- Answers whether it got the lease, and the fence's count. It declines while that is below `atLeast`.
--#include prelude

local key = P .. 'lease:' .. input.name
-- Redis's clock has stepped back, and a dead holder's lease would last that much longer.
if call('PTTL', key) > input.ttlMs then call('PEXPIRE', key, input.ttlMs) end
local writes = tonumber(call('HGET', P .. 'fences', input.name)) or 0
if writes < input.atLeast or not call('SET', key, input.token, 'NX', 'PX', input.ttlMs) then
  return { 0, writes }
end
return { 1, call('HINCRBY', P .. 'fences', input.name, 1) }
