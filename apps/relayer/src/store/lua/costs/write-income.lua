-- Changes a paymaster's ledger and its days' totals together, unless the ledger has changed since it was read.
--#include totals

local recent = P .. input.recentKey
if (call('HGET', recent, 'revision') or '') ~= input.read then return false end
call('HSET', recent, 'revision', input.revision)
call('HSET', P .. 'income-ledgers', input.name, input.ledger)

local function inGroups(command, items)
  for first = 1, #items, 500 do call(command, recent, unpack(items, first, math.min(#items, first + 499))) end
end
inGroups('HDEL', input.forgotten)
inGroups('HSET', input.added)

for _, day in ipairs(input.days) do call('HSET', P .. 'income-days', day, '') end
addTotals(input.totals)
return 1
