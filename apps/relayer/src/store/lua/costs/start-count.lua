--#include prelude

-- Not HSETNX, which operators' ACLs need not allow.
local key = P .. input.key
if call('HEXISTS', key, input.field) == 0 then call('HSET', key, input.field, input.count) end
return 1
