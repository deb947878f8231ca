import { RULES_SIGNAL } from '../../core/signal-keys.ts'
import { PRELUDE, RECORD_FUNCTIONS } from './prelude.ts'

/** One JSON array of the records that exist. A reply in one piece costs a client far less than one for each field. */
export const READ_RECORDS = `${PRELUDE}
local VERBATIM = { message = true, progress = true, since = true, seenAt = true, revision = true, urgency = true }
local QUOTED = { state = true, reason = true, wokenBy = true, app = true }
local records = {}
for _, id in ipairs(input.ids) do
  local stored = call('HGETALL', P .. 'm:' .. id)
  local fields, facts, exists, orphaned = {}, {}, false, 'false'
  for index = 1, #stored, 2 do
    local name, value = stored[index], stored[index + 1]
    if VERBATIM[name] then
      fields[#fields + 1] = '"' .. name .. '":' .. value
      exists = exists or name == 'progress'
    elseif QUOTED[name] then
      if name ~= 'reason' or value ~= '' then fields[#fields + 1] = '"' .. name .. '":' .. cjson.encode(value) end
    elseif name == 'orphaned' then orphaned = 'true'
    elseif string.sub(name, 1, 2) == 'f:' then facts[#facts + 1] = cjson.encode(string.sub(name, 3)) .. ':' .. value end
  end
  if exists then
    records[#records + 1] =
      '{' .. table.concat(fields, ',') .. ',"orphaned":' .. orphaned .. ',"facts":{' .. table.concat(facts, ',') .. '}}'
  end
end
return '[' .. table.concat(records, ',') .. ']'
`

const CHANGES = `${RECORD_FUNCTIONS}
local function current(change)
  return tonumber(call('HGET', P .. 'm:' .. change.id, 'revision')) == change.revision
end
local function addTotals(totals)
  for _, hash in ipairs(totals or {}) do
    for _, increment in ipairs(hash.increments) do call('HINCRBY', P .. hash.key, increment[1], increment[2]) end
    if hash.keepMs then call('PEXPIRE', P .. hash.key, hash.keepMs) end
  end
end
local function apply(change)
  addTotals(change.totals)
  removeFromIndexes(change.id)
  call('HSET', P .. 'm:' .. change.id, 'progress', change.progress)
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
    local revision, urgency = unpack(call('HMGET', P .. 'm:' .. id, 'revision', 'urgency'))
    if revision then woken[#woken + 1] = { id, tonumber(revision), tonumber(urgency), dest }
    else call('ZREM', P .. 'in:pending:' .. dest, id) end
  end
end
return finish(#woken)
`

export const PRUNE = `${RECORD_FUNCTIONS}
local count = 0
for _, dest in ipairs(input.destinations) do
  for _, state in ipairs({ 'final', 'skipped' }) do
    local list = P .. 'in:' .. state .. ':' .. dest
    local surplus = math.max(call('ZCOUNT', list, '-inf', input.before), call('ZCARD', list) - input.keep)
    surplus = math.min(surplus, input.limit - count)
    for _, id in ipairs(surplus > 0 and call('ZRANGE', list, 0, surplus - 1) or {}) do
      local key = P .. 'm:' .. id
      local transaction, sequence, nonce, reason = unpack(call('HMGET', key, 'tx', 'sequence', 'nonce', 'reason'))
      removeFromIndexes(id)
      call('ZREM', list, id)
      call('ZREM', P .. 'all', id)
      if transaction then
        call('SREM', P .. 'tx:' .. transaction, id)
        if call('HGET', P .. 'nonces:' .. sequence, nonce) == id then call('HDEL', P .. 'nonces:' .. sequence, nonce) end
      end
      call('DEL', key)
      -- A later change of rules cannot wake this message any more, so it must rescan.
      if state == 'skipped' and dest >= 0 then call('HSET', P .. 'meta', 'prunedSkipped', 1) end
      count = count + 1
    end
  end
end
return finish(count)
`
