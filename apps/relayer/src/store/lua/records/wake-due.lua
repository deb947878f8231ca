-- Wakes up to `limit` of each destination's messages whose timers are due. They queue behind new messages.
--#include records

local count = 0
for _, dest in ipairs(input.destinations) do
  unpackDueTimers(dest, input.limit)
  for _, id in ipairs(call('ZRANGEBYSCORE', P .. 'due:' .. dest, '-inf', now, 'LIMIT', 0, input.limit)) do
    if not wake(id, 'timer', nil, true) then call('ZREM', P .. 'due:' .. dest, id) end
    count = count + 1
  end
end
return finish(count)
