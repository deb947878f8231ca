-- One indexer step: what it found, what it takes back, the tree's pages and its cursor, all at once.
--#include records

if not holds(input.fence) then return false end
local journal = P .. 'journal:' .. input.domain
local tree = P .. 'tree:' .. input.domain
local added = 0

for _, undone in ipairs(input.undone) do
  local key = open(undone.id)
  if not undone.fact then
    if call('HEXISTS', key, 'state') == 1 then
      call('HSET', key, 'orphaned', 1)
      wake(undone.id, 'reorg')
    end
  elseif call('HDEL', key, 'f:' .. undone.fact) == 1 then
    wake(undone.id, 'reorg', undone.completes and 'final')
  end
end
if input.forgetAbove then call('ZREMRANGEBYSCORE', journal, '(' .. input.forgetAbove, '+inf') end

local strays = P .. 'strays:' .. input.domain
local rescans = P .. 'rescans:' .. input.domain
-- What is known of the facts that were dropped before their message came:
--   to: they lay in blocks up to this one
--   from: the block of the oldest message since found that may have had one
--   since: when the present read of history first stored such a fact, and recent: whether one that new was dropped
--   request: the rescan that was asked for because of them, until it is over
local dropped = P .. 'dropped:' .. input.domain

local function noteDropped(storedAt)
  local since = tonumber(call('HGET', dropped, 'since'))
  if since and storedAt >= since then call('HSET', dropped, 'recent', 1) end
  call('HSET', dropped, 'to', input.tip)
end

for _, request in ipairs(input.takenRescans) do
  call('SREM', rescans, request)
  if request ~= call('HGET', dropped, 'request') then call('HDEL', dropped, 'request') end
end
local expiredAt = now - input.strayFactMs
if call('ZREMRANGEBYSCORE', strays, '-inf', expiredAt) > 0 then noteDropped(expiredAt) end
local droppedFrom, droppedTo, isRecent, ownRequest = unpack(call('HMGET', dropped, 'from', 'to', 'recent', 'request'))
droppedFrom, droppedTo = tonumber(droppedFrom), tonumber(droppedTo)

-- Facts come first, so that a message and the facts of its own transaction make one job.
for _, fact in ipairs(input.facts) do
  local key = open(fact.id)
  local known = call('HEXISTS', key, 'state') == 1
  if (known or not fact.completes) and call('HGET', key, 'f:' .. fact.name) ~= fact.value then
    for _, name in ipairs(fact.replaces or {}) do call('HDEL', key, 'f:' .. name) end
    call('HSET', key, 'f:' .. fact.name, fact.value)
    if known then
      wake(fact.id, 'fact', fact.completes and 'parked')
    else
      call('PEXPIRE', key, input.strayFactMs)
      call('ZADD', strays, now, fact.id)
    end
  end
end

for _, message in ipairs(input.messages) do
  local id, key = message.id, open(message.id)
  local state, dest, orphaned = unpack(call('HMGET', key, 'state', 'dest', 'orphaned'))
  local isNew = not state or (tonumber(dest) < 0 and message.dest >= 0)
  if isNew or orphaned then
    removeFromOriginIndexes(id)
    call('HDEL', key, 'orphaned')
    -- A message that is on its way out keeps its payload.
    local isBeingSent = state == 'submitted' or state == 'delivered'
    if not (isBeingSent and message.isOmitted) then call('HSET', key, 'message', textOrBytes(message.json)) end
    call('HSET', key, 'tx', message.tx, 'sequence', message.sequence, 'nonce', message.nonce)
    call('SADD', P .. 'tx:' .. message.tx, id)
    call('HSET', P .. 'nonces:' .. message.sequence, message.nonce, id)
    -- A packed message of an abandoned fork may have had this nonce.
    call('HDEL', nonceBucket(message.sequence, message.nonce), message.nonce)
  end
  if isNew then
    removeFromIndexes(id)
    call('PERSIST', key)
    call('ZREM', strays, id)
    call('HSET', key, 'dest', message.dest, 'app', message.app, 'seenAt', now,
      'progress', textOrBytes(message.progress))
    call('ZADD', P .. 'all', now, id)
    setState(id, { state = message.state, reason = message.reason, urgency = input.urgency, wokenBy = 'indexed' })
    added = added + 1
    -- A pruned message that comes back counts only if this very read lost facts, or rescans could go on for ever.
    local mayLackFacts = droppedTo and message.dest >= 0 and (isRecent or not message.wasRead)
    if mayLackFacts and message.block <= (droppedFrom or droppedTo) then
      droppedFrom = message.block
      call('HSET', dropped, 'from', droppedFrom)
    end
  elseif orphaned then
    wake(id, 'reorg', 'skipped')
  end
end

local function dropStray(id)
  if call('ZREM', strays, id) == 1 and call('HEXISTS', open(id), 'state') == 0 then call('DEL', open(id)) end
end
if #input.pastRetention > 0 and call('EXISTS', strays) == 1 then
  for _, id in ipairs(input.pastRetention) do dropStray(id) end
end

local held = call('ZCARD', strays)
if held > 0 and not input.isHistoryRead and not ownRequest then call('HSETNX', dropped, 'since', now) end
local surplus = held - input.maxStrays
if surplus > 0 then
  noteDropped(tonumber(call('ZRANGE', strays, surplus - 1, surplus - 1, 'WITHSCORES')[2]))
  for _, id in ipairs(call('ZRANGE', strays, 0, surplus - 1)) do dropStray(id) end
end
-- After a reorg, the blocks above the tip are read anyway.
if droppedTo and droppedTo > input.tip then call('HSET', dropped, 'to', input.tip) end

for _, entry in ipairs(input.journal) do call('ZADD', journal, entry[1], entry[2]) end
if #input.journal > 0 then call('ZREMRANGEBYRANK', journal, 0, -input.journalSize - 1) end

if input.clearTree then call('UNLINK', tree) end
for index = 2, #ARGV - 1, 2 do
  if ARGV[index + 1] == '' then call('HDEL', tree, ARGV[index])
  else call('HSET', tree, ARGV[index], ARGV[index + 1]) end
end

-- Once history is read, every message is known, so one more read keeps all their facts.
if input.isHistoryRead then
  if droppedFrom then
    local request = string.format('{"from":%.0f,"to":%.0f}', droppedFrom, droppedTo)
    call('SADD', rescans, request)
    call('HSET', dropped, 'request', request)
  elseif ownRequest and call('SISMEMBER', rescans, ownRequest) == 0 then
    call('HDEL', dropped, 'request')
  end
  call('HDEL', dropped, 'from', 'since', 'recent')
end
call('HSET', P .. 'cursors', input.domain, input.cursor)
advance(input.fence)
return finish(added)
