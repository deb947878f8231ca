-- Answers whether it got the lease, and the fence's count. It declines while that is below `atLeast`.
--#include prelude

local writes = tonumber(call('HGET', P .. 'fences', input.name)) or 0
if writes < input.atLeast or not call('SET', P .. 'lease:' .. input.name, input.token, 'NX', 'PX', input.ttlMs) then
  return { 0, writes }
end
return { 1, call('HINCRBY', P .. 'fences', input.name, 1) }
