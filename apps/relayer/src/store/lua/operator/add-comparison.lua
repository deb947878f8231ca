--#include prelude

for _, increment in ipairs(input.increments) do call('HINCRBY', P .. 'dry-run', increment[1], increment[2]) end
if input.missed then
  call('LPUSH', P .. 'dry-run:missed', input.missed)
  call('LTRIM', P .. 'dry-run:missed', 0, input.keep - 1)
end
return 1
