--#include prelude

if (call('GET', P .. 'controls') or '') ~= input.old then return 0 end
call('SET', P .. 'controls', input.new)
call('PUBLISH', P .. 'nudges', 'controls')
return 1
