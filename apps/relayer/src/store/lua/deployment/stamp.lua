-- It declines when another process, perhaps of another deployment, has stamped since the caller looked.
--#include prelude

if call('HLEN', P .. 'meta') ~= input.known then return 0 end
for _, field in ipairs(input.missing) do call('HSET', P .. 'meta', field[1], field[2]) end
return 1
