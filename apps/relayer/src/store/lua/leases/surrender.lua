--#include prelude

local key = P .. 'lease:' .. input.name
if call('GET', key) ~= input.token then return 0 end
call('DEL', key)
call('PUBLISH', P .. 'nudges', 'lease:' .. input.name)
return 1
