-- Thousands of records may share a score, so the place among them is found by bisection.
--#include prelude

local list = P .. input.list
local stop = call('ZCARD', list)
if input.id then
  local low = call('ZCOUNT', list, '-inf', '(' .. input.score)
  stop = call('ZCOUNT', list, '-inf', input.score)
  while low < stop do
    local middle = math.floor((low + stop) / 2)
    if call('ZRANGE', list, middle, middle)[1] < input.id then low = middle + 1 else stop = middle end
  end
end
if stop == 0 then return {} end
return call('ZRANGE', list, math.max(0, stop - input.count), stop - 1, 'WITHSCORES')
