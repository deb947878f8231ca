-- A day's count has an id, so a caller can tell that the one it last read is lost. That one's total then becomes a
-- row of the new count. Replicas may each bring it, and the highest stands.
--#include prelude

local key = P .. input.key
local id = call('HGET', key, 'id')
if not id then
  id = input.newId
  call('HSET', key, 'id', id)
  call('PEXPIRE', key, input.keepMs)
end
local last = input.last
if last and last.id ~= id then
  local carried = call('HGET', key, last.field) or ''
  if #last.spent > #carried or (#last.spent == #carried and last.spent > carried) then
    call('HSET', key, last.field, last.spent)
  end
end
return call('HGETALL', key)
