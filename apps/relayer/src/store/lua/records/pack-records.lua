-- One step of the migration from format 1. It changes no record's state, times or revision.
--#include changes

for _, record in ipairs(input.records) do
  if current(record) then
    call('HSET', open(record.id), 'message', textOrBytes(record.message), 'progress', textOrBytes(record.progress))
    toPack[record.id] = true
  end
end
if call('HGET', P .. 'meta', 'migration') == input.from then
  if input.to == '0' then call('HDEL', P .. 'meta', 'migration')
  else call('HSET', P .. 'meta', 'migration', input.to) end
end
return finish(#input.records)
