--#include prelude

for _, increment in ipairs(input.increments) do call('HINCRBY', P .. 'dry-run', increment[1], increment[2]) end
if input.listed then
  local list = P .. 'dry-run:' .. input.outcome
  call('LPUSH', list, input.listed)
  call('LTRIM', list, 0, input.keep - 1)
end
return 1
