--#include prelude

if not holds(input.fence) then return false end
call('SET', P .. 'alerts', input.json)
advance(input.fence)
return 1
