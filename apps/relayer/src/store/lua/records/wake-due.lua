-- Wakes up to `limit` of each destination's messages whose timers are due. They queue behind new messages. It answers
-- with how many destinations it has finished, how many messages it woke, and how many of those were the next one's.
--#include records

local count, ofNext = 0, 0
local finished = takeSome(input.destinations, function(destination)
  local due = P .. 'due:' .. destination.domain
  unpackDueTimers(destination.domain, destination.limit)
  local ids = call('ZRANGEBYSCORE', due, '-inf', now, 'LIMIT', 0, destination.limit)
  local taken = takeSome(ids, function(id)
    if not wake(id, 'timer', nil, true) then call('ZREM', due, id) end
  end)
  count, ofNext = count + taken, taken < #ids and taken or 0
  return taken == #ids
end)
return finish({ finished, count, ofNext })
