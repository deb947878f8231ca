-- Stores parked records that the index has not found, and may never find. It says of each that it took whether it was
-- stored. When the index does find one, it leaves the record as it is.
--#include records

local function add(record)
  local id, key = record.id, open(record.id)
  local dest, seenAt = unpack(call('HMGET', key, 'dest', 'seenAt'))
  if dest and tonumber(dest) >= 0 then return 0 end
  removeFromIndexes(id)
  removeFromOriginIndexes(id)
  if seenAt then setAccounts(id, seenAt, nil) end
  -- Facts that came before their message would expire.
  call('PERSIST', key)
  call('ZREM', P .. 'strays:' .. record.origin, id)
  for _, fact in ipairs(record.facts) do call('HSETNX', key, 'f:' .. fact.name, fact.value) end
  call('HSET', key, 'message', record.message, 'progress', record.progress, 'dest', record.dest, 'app', record.app,
    'seenAt', record.seenAt, 'tx', record.tx, 'sequence', record.sequence, 'nonce', record.nonce)
  if record.orphaned then call('HSET', key, 'orphaned', 1) end
  call('SADD', P .. 'tx:' .. record.tx, id)
  call('HSETNX', P .. 'nonces:' .. record.sequence, record.nonce, id)
  call('ZADD', P .. 'all', record.seenAt, id)
  setAccounts(id, record.seenAt, record.accounts)
  setState(id, { state = 'parked', reason = record.reason, urgency = record.urgency, wokenBy = 'operator' })
  return 1
end

local added = {}
takeSome(input.records, function(record) added[#added + 1] = add(record) end)
return finish(added)
