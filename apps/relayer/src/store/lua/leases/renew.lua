--#include prelude

if not holds(input.fence) then return false end
return call('PEXPIRE', P .. 'lease:' .. input.fence.name, input.ttlMs)
