-- It declines when another restore has added to these totals since the caller read them.
--#include totals

local shares = sharesKey(input.key)
if tonumber(call('HGET', shares, 'restores') or 0) ~= input.restores then return 0 end
call('HINCRBY', shares, 'restores', 1)
addTotals(input.totals)
return 1
