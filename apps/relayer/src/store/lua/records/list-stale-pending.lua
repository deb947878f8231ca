-- Names a destination's oldest pending records, which may never have got their jobs.
--#include records

local list = P .. 'in:pending:' .. input.destination
for _, id in ipairs(call('ZRANGEBYSCORE', list, '-inf', input.before, 'LIMIT', 0, input.limit)) do
  if call('HEXISTS', open(id), 'revision') == 1 then needsJob(id) else call('ZREM', list, id) end
end
return finish(#woken)
