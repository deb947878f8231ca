-- It declines when another replica has stored an assignment since the caller looked.
--#include prelude

if (call('HGET', P .. 'assignment', 'version') or '0') ~= input.replaces then return 0 end
call('HSET', P .. 'assignment', 'version', input.version, 'owners', input.owners)
call('PUBLISH', P .. 'nudges', 'assignment')
return 1
