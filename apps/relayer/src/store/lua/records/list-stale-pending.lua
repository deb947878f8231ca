-- Names a destination's oldest pending records, which may never have got their jobs.
--#include records

local list = P .. 'in:pending:' .. input.destination
takeSome(call('ZRANGEBYSCORE', list, '-inf', input.before, 'LIMIT', 0, PAGE), function(id)
  if call('HEXISTS', open(id), 'revision') == 1 then needsJob(id) else call('ZREM', list, id) end
end)
return finish(#woken)
