-- Lists a chain's watches, newest first, and forgets those that nobody waits on.
--#include records

local list = P .. 'watched:' .. input.list
local entries = call('ZREVRANGE', list, input.offset, input.offset + input.limit - 1, 'WITHSCORES')
local watches = {}
for index = 1, #entries, 2 do
  local key = entries[index]
  if call('EXISTS', P .. 'signal:' .. key) == 1 then
    watches[#watches + 1] = { key, entries[index + 1], call('HGET', P .. 'watches', key) }
  else
    call('ZREM', list, key)
    call('HDEL', P .. 'watches', key)
  end
end
return finish({ call('ZCARD', list), watches })
