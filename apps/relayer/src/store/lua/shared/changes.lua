--#include records
--#include totals

local function current(change)
  return tonumber(call('HGET', open(change.id), 'revision')) == change.revision
end

local function apply(change)
  addTotals(change.totals)
  removeFromIndexes(change.id)
  call('HSET', P .. 'm:' .. change.id, 'progress', textOrBytes(change.progress))
  if change.message then call('HSET', P .. 'm:' .. change.id, 'message', textOrBytes(change.message)) end
  setState(change.id, change)
end
