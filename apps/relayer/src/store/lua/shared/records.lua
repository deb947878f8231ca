-- Keeps a record's state and every index of it in step.
--#include packing
--#include accounts

-- A message that is woken within this time of being indexed keeps the priority of a new message.
local FRESH_MS = 60000
-- Urgency.backfill of core/record.ts.
local BACKFILL_URGENCY = 1

local woken = {}
local notifications = {}

local function addToCount(dest, state, reason, app, by)
  local field = dest .. '|' .. state .. '|' .. reason .. '|' .. app
  if call('HINCRBY', P .. 'counts', field, by) <= 0 then call('HDEL', P .. 'counts', field) end
end

local function removeFromIndexes(id)
  local state, reason, dest, app, signals =
    unpack(call('HMGET', open(id), 'state', 'reason', 'dest', 'app', 'signals'))
  if not state then return end
  removeFromRulesBucket(id)
  call('ZREM', P .. 'in:' .. state .. ':' .. dest, id)
  if reason ~= '' then call('ZREM', P .. 'why:' .. state .. ':' .. dest .. ':' .. reason, id) end
  if state == 'waiting' then removeTimer(dest, id) end
  for key in string.gmatch(signals, '%S+') do call('ZREM', P .. 'signal:' .. key, id) end
  addToCount(dest, state, reason, app, -1)
end

local function listen(id, signals)
  local keys = {}
  for _, signal in ipairs(signals) do
    keys[#keys + 1] = signal.key
    call('ZADD', P .. 'signal:' .. signal.key, signal.level, id)
    if signal.watch then
      local list = P .. 'watched:' .. signal.list
      local last = tonumber(call('ZSCORE', list, signal.key))
      if not last or now - last > 1000 then
        call('ZADD', list, now, signal.key)
        call('HSET', P .. 'watches', signal.key, signal.watch)
        notifications['watch:' .. signal.list] = true
      end
    end
  end
  return table.concat(keys, ' ')
end

-- A job needs its message's flow. Only the caller can read that from a compressed message, so it gets the id.
local function needsJob(id)
  local json, revision, urgency = unpack(call('HMGET', open(id), 'message', 'revision', 'urgency'))
  if isCompressed(json) then
    woken[#woken + 1] = id
    return
  end
  work = work + #json / BYTES_PER_WORK
  local message = cjson.decode(json)
  message.id, message.payload = id, nil
  woken[#woken + 1] = cjson.encode({ message = message, revision = tonumber(revision), urgency = tonumber(urgency) })
end

local function setState(id, to)
  local key = open(id)
  toPack[id] = true
  local dest, app, seenAt, urgency = unpack(call('HMGET', key, 'dest', 'app', 'seenAt', 'urgency'))
  local state, reason = to.state, to.reason or ''
  urgency = to.urgency or tonumber(urgency)
  call('HSET', key, 'state', state, 'reason', reason, 'since', now, 'urgency', urgency,
    'signals', listen(id, to.signals or {}))
  if to.wokenBy then call('HSET', key, 'wokenBy', to.wokenBy) end
  -- Revisions start from the clock. From 1, a worker that read the record before Redis lost it could match the new one.
  call('HSETNX', key, 'revision', now)
  call('HINCRBY', key, 'revision', 1)
  call('ZADD', P .. 'in:' .. state .. ':' .. dest, to.place or now, id)
  if reason ~= '' then call('ZADD', P .. 'why:' .. state .. ':' .. dest .. ':' .. reason, seenAt, id) end
  if to.dueAt then call('ZADD', P .. 'due:' .. dest, to.dueAt, id) end
  addToCount(dest, state, reason, app, 1)
  if state == 'ready' then notifications['ready:' .. dest] = true end
  if state == 'pending' then needsJob(id) end
end

local UNSENT = { pending = true, waiting = true, ready = true }

-- A pending record is woken too: the new revision voids what a worker is concluding from older facts.
-- Only a young message keeps its priority. A backlog that is woken in bulk goes behind new messages.
local function wake(id, cause, alsoFrom, inBulk)
  local state, dest, seenAt, urgency = unpack(call('HMGET', open(id), 'state', 'dest', 'seenAt', 'urgency'))
  if not state or tonumber(dest) < 0 or not (UNSENT[state] or state == alsoFrom) then return false end
  removeFromIndexes(id)
  local keepsPlace = state == 'pending' or state == 'ready' or (not inBulk and now - seenAt < FRESH_MS)
  urgency = math.max(tonumber(urgency), keepsPlace and 0 or BACKFILL_URGENCY)
  setState(id, { state = 'pending', wokenBy = cause, urgency = urgency })
  return true
end

local function finish(result)
  packOpened()
  saveAccounts()
  for notification in pairs(notifications) do call('PUBLISH', P .. 'nudges', notification) end
  return { result, woken }
end
