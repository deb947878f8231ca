--#include prelude

local key = P .. 'validatorSets'
local kept = { { id = input.id, usedAt = now, set = input.set } }
for _, entry in ipairs(cjson.decode(call('HGET', key, input.group) or '[]')) do
  if entry.id ~= input.id and #kept < input.keep then kept[#kept + 1] = entry end
end
call('HSET', key, input.group, cjson.encode(kept))
return 1
