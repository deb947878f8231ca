-- Writes transactions and the changes of their messages: all of them, or none.
--#include changes

-- This script cannot stop halfway. Once it is out of room, it leaves unpacked a record with more fields than this.
local MANY_FIELDS = 32

if not holds(input.fence) then return false end
local fits = true
for _, change in ipairs(input.changes) do fits = fits and current(change) end
if fits then
  for _, entry in ipairs(input.transactions) do
    if entry.json then call('HSET', P .. input.key, entry.slot, entry.json)
    else call('HDEL', P .. input.key, entry.slot) end
  end
  for _, change in ipairs(input.changes) do
    local isLate = not hasRoom()
    apply(change)
    if isLate and call('HLEN', open(change.id)) > MANY_FIELDS then toPack[change.id] = nil end
  end
  addTotals(input.totals)
end
advance(input.fence)
return finish(fits and 1 or 0)
