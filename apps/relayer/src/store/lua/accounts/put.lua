-- Gives records their entries. One that comes with `facts` gets those too, and replaces its entry. They decide nothing
-- about a delivery, so the record is not woken and keeps its revision.
--#include records

return finish(takeSome(input.records, function(record)
  local id = record.id
  if call('EXISTS', P .. 'm:' .. id) == 0 then return end
  if record.facts then
    if tonumber(call('HGET', open(id), 'seenAt')) ~= record.seenAt then return end
    for name, value in pairs(record.facts) do call('HSET', open(id), 'f:' .. name, cjson.encode(value)) end
  elseif select(2, findEntry(placeBytes(id, record.seenAt))) then
    return
  end
  setAccounts(id, record.seenAt, record.hashes)
end))
