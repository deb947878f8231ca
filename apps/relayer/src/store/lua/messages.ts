import { RULES_SIGNAL } from '../../core/signal-keys.ts'
import { ADD_TOTALS } from './costs.ts'
import { PACKING } from './packing.ts'
import { PRELUDE, RECORD_FUNCTIONS } from './prelude.ts'

/**
 * Reads `ids`, or the first `limit` of a `list`. It gives one JSON array of the records that exist, and how many ids
 * that covers: it ends once it has `maxBytes`. A reply in one piece costs a client far less than one for each field.
 * Compressed fields follow as bytes, and the JSON gives their places.
 */
export const READ_RECORDS = `${PRELUDE}${PACKING}
local VERBATIM = { message = true, progress = true, since = true, seenAt = true, revision = true, urgency = true }
local QUOTED = { state = true, reason = true, wokenBy = true, app = true }
-- Lua copies and hashes each string that it joins, so the pieces of all records are joined only once.
local json, pieces, bytes, read = { '[' }, 1, 0, 0
local function add(before, name, after, value)
  json[pieces + 1], json[pieces + 2], json[pieces + 3], json[pieces + 4] = before, name, after, value
  pieces, bytes = pieces + 4, bytes + #before + #name + #after + #value
end
local compressed, offset = {}, 0
local function placeOf(value)
  compressed[#compressed + 1] = value
  offset, bytes = offset + #value, bytes + #value
  return string.format('[%d,%d]', offset - #value, offset)
end
local function addRecord(id, stored)
  local facts, orphaned = {}, 'false'
  add(pieces == 1 and '{"' or ',{"', 'id', '":', cjson.encode(id))
  for index = 1, #stored, 2 do
    local name, value = stored[index], stored[index + 1]
    if VERBATIM[name] then add(',"', name, '":', isCompressed(value) and placeOf(value) or value)
    elseif QUOTED[name] then
      if name ~= 'reason' or value ~= '' then add(',"', name, '":', cjson.encode(value)) end
    elseif name == 'orphaned' then orphaned = 'true'
    elseif string.sub(name, 1, 2) == 'f:' then facts[#facts + 1] = cjson.encode(string.sub(name, 3)) .. ':' .. value end
  end
  add(',"orphaned":', orphaned, ',"facts":{', table.concat(facts, ',') .. '}}')
end
local function isRecord(stored)
  for index = 1, #stored, 2 do
    if stored[index] == 'progress' then return true end
  end
end
for _, id in ipairs(input.ids or call('ZRANGE', P .. input.list, 0, input.limit - 1)) do
  if bytes >= input.maxBytes then break end
  read = read + 1
  local stored = fieldsOf(id)
  if isRecord(stored) then addRecord(id, stored) end
end
json[pieces + 1] = ']'
return { table.concat(json), read, table.concat(compressed) }
`

/** Those of these ids that have a record. A key that holds only facts is none. */
export const STORED_IDS = `${PRELUDE}
local stored = {}
for _, id in ipairs(input.ids) do
  local key = P .. 'm:' .. id
  if call('EXISTS', key) == 1 and (call('TYPE', key).ok == 'string' or call('HEXISTS', key, 'state') == 1) then
    stored[#stored + 1] = id
  end
end
return stored
`

/** The ids of these transactions' records. A few may be another transaction's, whose hash is alike. */
export const IDS_BY_TRANSACTION = `${PRELUDE}${PACKING}
local ids = {}
for _, transaction in ipairs(input.transactions) do
  for _, id in ipairs(call('SMEMBERS', P .. 'tx:' .. transaction)) do ids[#ids + 1] = id end
  local bucket, prefix = transactionBucket(transactionHash(transaction))
  for _, field in ipairs(call('HKEYS', bucket)) do
    if string.sub(field, 1, #prefix) == prefix then ids[#ids + 1] = toHex(string.sub(field, #prefix + 1)) end
  end
end
return ids
`

export const IDS_BY_NONCE = `${PRELUDE}${PACKING}
local ids = {}
for _, nonce in ipairs(input.nonces) do
  local packed = call('HGET', nonceBucket(input.sequence, nonce), nonce)
  ids[#ids + 1] = call('HGET', P .. 'nonces:' .. input.sequence, nonce) or (packed and toHex(packed)) or nil
end
return ids
`

const CHANGES = `${RECORD_FUNCTIONS}
local function current(change)
  return tonumber(call('HGET', open(change.id), 'revision')) == change.revision
end
${ADD_TOTALS}
local function apply(change)
  addTotals(change.totals)
  removeFromIndexes(change.id)
  call('HSET', P .. 'm:' .. change.id, 'progress', textOrBytes(change.progress))
  if change.message then call('HSET', P .. 'm:' .. change.id, 'message', textOrBytes(change.message)) end
  setState(change.id, change)
end
`

/** Writes each change that is still based on the record's revision, and says which those were. */
export const WRITE_CHANGES = `${CHANGES}
local written = {}
for index, change in ipairs(input.changes) do
  written[index] = current(change) and 1 or 0
  if written[index] == 1 then apply(change) end
end
return finish(written)
`

/** One step of the migration from format 1. It changes no record's state, times or revision. */
export const PACK_RECORDS = `${CHANGES}
for _, record in ipairs(input.records) do
  if current(record) then
    call('HSET', open(record.id), 'message', textOrBytes(record.message), 'progress', textOrBytes(record.progress))
    toPack[record.id] = true
  end
end
if call('HGET', P .. 'meta', 'migration') == input.from then
  if input.to == '0' then call('HDEL', P .. 'meta', 'migration') else call('HSET', P .. 'meta', 'migration', input.to) end
end
return finish(#input.records)
`

/** Writes transactions and the changes of their messages: all of them, or none. */
export const WRITE_LANES = `${CHANGES}
if not holds(input.fence) then return false end
local fits = true
for _, change in ipairs(input.changes) do fits = fits and current(change) end
if fits then
  for _, entry in ipairs(input.transactions) do
    if entry.json then call('HSET', P .. input.key, entry.slot, entry.json)
    else call('HDEL', P .. input.key, entry.slot) end
  end
  for _, change in ipairs(input.changes) do apply(change) end
  addTotals(input.totals)
end
advance(input.fence)
return finish(fits and 1 or 0)
`

export const WAKE = `${RECORD_FUNCTIONS}
local count = 0
for _, id in ipairs(input.ids) do
  if wake(id, input.cause, 'skipped', true) then count = count + 1 end
end
return finish(count)
`

/** Wakes messages whose timers are due. While many new messages are waiting, only `atLeast` retries run per call. */
export const WAKE_DUE = `${RECORD_FUNCTIONS}
local count = 0
for _, dest in ipairs(input.destinations) do
  unpackDueTimers(dest, input.limit)
  local due = call('ZRANGEBYSCORE', P .. 'due:' .. dest, '-inf', now, 'LIMIT', 0, input.limit)
  if #due > 0 then
    local room = input.limit - call('ZCARD', P .. 'in:pending:' .. dest) - call('ZCARD', P .. 'in:ready:' .. dest)
    for index = 1, math.min(#due, math.max(room, input.atLeast)) do
      if not wake(due[index], 'timer', nil, true) then call('ZREM', P .. 'due:' .. dest, due[index]) end
      count = count + 1
    end
  end
end
return finish(count)
`

export const RELEASE = `${RECORD_FUNCTIONS}
local count = 0
for _, signal in ipairs(input.signals) do
  local key = P .. 'signal:' .. signal.key
  for _, id in ipairs(call('ZRANGEBYSCORE', key, '-inf', signal.level, 'LIMIT', 0, input.limit - count)) do
    if not wake(id, 'signal', 'skipped', signal.key == '${RULES_SIGNAL}') then call('ZREM', key, id) end
    count = count + 1
  end
  while signal.key == '${RULES_SIGNAL}' and count < input.limit do
    local bucket = call('ZRANGEBYSCORE', P .. 'held', '-inf', signal.level, 'LIMIT', 0, 1)[1]
    if not bucket then break end
    for _, bytes in ipairs(call('HKEYS', P .. bucket)) do
      if count == input.limit then break end
      wake(toHex(bytes), 'signal', 'skipped', true)
      call('HDEL', P .. bucket, bytes)
      count = count + 1
    end
    if call('EXISTS', P .. bucket) == 0 then call('ZREM', P .. 'held', bucket) end
  end
end
return finish(count)
`

/** Lists a chain's watches, newest first, and forgets those that nobody waits on. */
export const LIST_WATCHES = `${RECORD_FUNCTIONS}
local list = P .. 'watched:' .. input.list
local entries = call('ZREVRANGE', list, input.offset, input.offset + input.limit - 1, 'WITHSCORES')
local watches = {}
for index = 1, #entries, 2 do
  local key = entries[index]
  if call('EXISTS', P .. 'signal:' .. key) == 1 then
    watches[#watches + 1] = { key, entries[index + 1], call('HGET', P .. 'watches', key) }
  else
    call('ZREM', list, key)
    call('HDEL', P .. 'watches', key)
  end
end
return finish({ call('ZCARD', list), watches })
`

/** Names the oldest pending records, whose jobs may have been lost. */
export const LIST_STALE_PENDING = `${RECORD_FUNCTIONS}
for _, dest in ipairs(input.destinations) do
  for _, id in ipairs(call('ZRANGEBYSCORE', P .. 'in:pending:' .. dest, '-inf', input.before, 'LIMIT', 0, input.limit)) do
    local revision, urgency = unpack(call('HMGET', open(id), 'revision', 'urgency'))
    if revision then woken[#woken + 1] = { id, tonumber(revision), tonumber(urgency), dest }
    else call('ZREM', P .. 'in:pending:' .. dest, id) end
  end
end
return finish(#woken)
`

export const PRUNE = `${RECORD_FUNCTIONS}
local count = 0
for _, name in ipairs(input.lists) do
  local list = P .. name
  local surplus = math.max(call('ZCOUNT', list, '-inf', input.before), call('ZCARD', list) - input.keep)
  surplus = math.min(surplus, input.limit - count)
  for _, id in ipairs(surplus > 0 and call('ZRANGE', list, 0, surplus - 1) or {}) do
    local key = open(id)
    local state, dest = unpack(call('HMGET', key, 'state', 'dest'))
    removeFromIndexes(id)
    removeFromOriginIndexes(id)
    call('ZREM', list, id)
    call('ZREM', P .. 'all', id)
    call('DEL', key)
    -- A later change of rules cannot wake this message any more, so it must rescan.
    if state == 'skipped' and tonumber(dest) >= 0 then call('HSET', P .. 'meta', 'prunedSkipped', 1) end
    count = count + 1
  end
end
return finish(count)
`
