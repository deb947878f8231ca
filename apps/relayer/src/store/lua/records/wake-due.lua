-- Wakes messages whose timers are due. While many new messages are waiting, only `atLeast` retries run per call.
--#include records

local count = 0
for _, dest in ipairs(input.destinations) do
  unpackDueTimers(dest, input.limit)
  local due = call('ZRANGEBYSCORE', P .. 'due:' .. dest, '-inf', now, 'LIMIT', 0, input.limit)
  if #due > 0 then
    local room = input.limit - call('ZCARD', P .. 'in:pending:' .. dest) - call('ZCARD', P .. 'in:ready:' .. dest)
    for index = 1, math.min(#due, math.max(room, input.atLeast)) do
      if not wake(due[index], 'timer', nil, true) then call('ZREM', P .. 'due:' .. dest, due[index]) end
      count = count + 1
    end
  end
end
return finish(count)
