-- Names the oldest pending records, whose jobs may have been lost.
--#include records

for _, dest in ipairs(input.destinations) do
  local stale = call('ZRANGEBYSCORE', P .. 'in:pending:' .. dest, '-inf', input.before, 'LIMIT', 0, input.limit)
  for _, id in ipairs(stale) do
    local revision, urgency = unpack(call('HMGET', open(id), 'revision', 'urgency'))
    if revision then woken[#woken + 1] = { id, tonumber(revision), tonumber(urgency), dest }
    else call('ZREM', P .. 'in:pending:' .. dest, id) end
  end
end
return finish(#woken)
