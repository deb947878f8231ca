-- Takes the first of the steps of one write to a chain's index, and answers with how many, and how many messages were
-- new. The last step stores the cursor.
--#include records

if not holds(input.fence) then return false end
local journal = P .. 'journal:' .. input.domain
local tree = P .. 'tree:' .. input.domain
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

local expiredAt = now - input.strayFactMs
if call('ZREMRANGEBYSCORE', strays, '-inf', expiredAt) > 0 then noteDropped(expiredAt) end
local droppedFrom, droppedTo, isRecent, ownRequest = unpack(call('HMGET', dropped, 'from', 'to', 'recent', 'request'))
droppedFrom, droppedTo = tonumber(droppedFrom), tonumber(droppedTo)

local steps, added, journalGrew = {}, 0, false

function steps.journal(step)
  call('ZADD', journal, step.block, step.json)
  journalGrew = true
end

function steps.tree(step)
  local bytes = textOrBytes(step.bytes)
  if bytes == '' then call('HDEL', tree, step.field) else call('HSET', tree, step.field, bytes) end
end

function steps.undo(step)
  local key = open(step.id)
  if not step.fact then
    if call('HEXISTS', key, 'state') == 1 then
      call('HSET', key, 'orphaned', 1)
      wake(step.id, 'reorg')
    end
  elseif call('HDEL', key, 'f:' .. step.fact) == 1 then
    wake(step.id, 'reorg', step.completes and 'final')
  end
end

function steps.facts(step)
  local key = open(step.id)
  local known, changed, completes = call('HEXISTS', key, 'state') == 1, false, false
  for _, name in ipairs(step.replaced) do call('HDEL', key, 'f:' .. name) end
  for _, fact in ipairs(step.facts) do
    if (known or not fact.completes) and call('HGET', key, 'f:' .. fact.name) ~= fact.value then
      call('HSET', key, 'f:' .. fact.name, fact.value)
      changed, completes = true, completes or fact.completes
    end
  end
  if changed and known then
    wake(step.id, 'fact', completes and 'parked')
  elseif changed then
    call('PEXPIRE', key, input.strayFactMs)
    call('ZADD', strays, now, step.id)
  end
end

-- A pruned message that comes back counts only if this very read lost facts, or rescans could go on for ever.
local function checkForDroppedFacts(message, isCrowded)
  if isCrowded and not (message.wasRead and ownRequest) then
    droppedTo = input.tip
    call('HSET', dropped, 'to', droppedTo)
  elseif not droppedTo or (message.wasRead and not isRecent) then
    return
  end
  if message.block <= (droppedFrom or droppedTo) then
    droppedFrom = message.block
    call('HSET', dropped, 'from', droppedFrom)
  end
end

function steps.message(message)
  local id, key = message.id, open(message.id)
  local state, dest, orphaned, seenAt = unpack(call('HMGET', key, 'state', 'dest', 'orphaned', 'seenAt'))
  local isNew = not state or (tonumber(dest) < 0 and message.dest >= 0)
  if isNew and message.dest >= 0 then
    -- With no message to judge them by, facts that do not count may have taken the places of some that do.
    checkForDroppedFacts(message, not state and call('HLEN', key) >= input.maxFacts)
  end
  if isNew or orphaned then
    removeFromOriginIndexes(id)
    -- After a reorg, another account's transaction may have sent it.
    call('HDEL', key, 'orphaned', 'f:from')
    if isNew and seenAt then setAccounts(id, seenAt, nil) end
    setAccounts(id, isNew and now or seenAt, message.accounts)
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
  elseif orphaned then
    wake(id, 'reorg', 'skipped')
  end
end

local function dropStray(id)
  if call('ZREM', strays, id) == 1 and call('HEXISTS', open(id), 'state') == 0 then call('DEL', open(id)) end
end

function steps.pastRetention(step) dropStray(step.id) end

-- Returns whether it has dropped them all.
local function dropSurplusStrays()
  local held = call('ZCARD', strays)
  if held > 0 and not input.isHistoryRead and not ownRequest then call('HSETNX', dropped, 'since', now) end
  local surplus = held - input.maxStrays
  if surplus <= 0 then return true end
  noteDropped(tonumber(call('ZRANGE', strays, surplus - 1, surplus - 1, 'WITHSCORES')[2]))
  return takeSome(call('ZRANGE', strays, 0, math.min(surplus, PAGE) - 1), dropStray) == surplus
end

function steps.cursor(step)
  for _, request in ipairs(step.takenRescans) do
    call('SREM', rescans, request)
    if request ~= ownRequest then
      call('HDEL', dropped, 'request')
      ownRequest = false
    end
  end
  if not dropSurplusStrays() then return false end
  if step.forgetAbove then call('ZREMRANGEBYSCORE', journal, '(' .. step.forgetAbove, '+inf') end
  if step.clearTree then call('UNLINK', tree) end
  -- After a reorg, the blocks above the tip are read anyway.
  if droppedTo and droppedTo > input.tip then call('HSET', dropped, 'to', input.tip) end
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
  call('HSET', P .. 'cursors', input.domain, step.json)
end

if input.interimCursor then call('HSET', P .. 'cursors', input.domain, input.interimCursor) end
local taken = takeSome(input.steps, function(step) return steps[step.kind](step) end)
if journalGrew then call('ZREMRANGEBYRANK', journal, 0, -input.journalSize - 1) end
advance(input.fence)
return finish({ taken, added })
