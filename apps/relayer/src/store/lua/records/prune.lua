--#include records

local count = 0
for _, name in ipairs(input.lists) do
  local list = P .. name
  local surplus = math.max(call('ZCOUNT', list, '-inf', input.before), call('ZCARD', list) - input.keep)
  surplus = math.min(surplus, input.limit - count)
  for _, id in ipairs(surplus > 0 and call('ZRANGE', list, 0, surplus - 1) or {}) do
    local key = open(id)
    local state, dest = unpack(call('HMGET', key, 'state', 'dest'))
    removeFromIndexes(id)
    removeFromOriginIndexes(id)
    call('ZREM', list, id)
    call('ZREM', P .. 'all', id)
    call('DEL', key)
    -- A later change of rules cannot wake this message any more, so it must rescan.
    if state == 'skipped' and tonumber(dest) >= 0 then call('HSET', P .. 'meta', 'prunedSkipped', 1) end
    count = count + 1
  end
end
return finish(count)
