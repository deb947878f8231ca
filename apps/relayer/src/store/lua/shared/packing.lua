-- A record at rest is one string, and most of its index entries are in small shared hashes. Scripts change only
-- hashes: `open` turns a packed record into one, and `packOpened` packs again what is still at rest.
--#include prelude

-- The first byte of what record-codec.ts has compressed.
local COMPRESSED_MARK = 'z'
-- The signal that a change of the operator's rules gives, as in core/signal-keys.ts.
local RULES_SIGNAL = 'rules'
-- Small hashes cost Redis a few bytes for each entry, and a key or a sorted set well over 100.
local NONCES_PER_BUCKET = 100
-- A script starts on no further record after this much work, and its caller goes on in another.
local WORK_PER_SCRIPT = 2500
-- Work that is not a command: packing or unpacking a fact, and copying or parsing text.
local WORK_PER_FACT = 4
local BYTES_PER_WORK = 512
-- The most entries that a script asks an index for at once.
local PAGE = 500

local function wordToBytes(digits)
  return struct.pack(#digits == 8 and '>I4' or '>I' .. #digits / 2, tonumber(digits, 16))
end
local function toBytes(hex) return (string.gsub(string.sub(hex, 3), '...?.?.?.?.?.?', wordToBytes)) end
local function toHex(bytes) return '0x' .. string.format(string.rep('%02x', #bytes), string.byte(bytes, 1, -1)) end

local function isCompressed(value) return string.sub(value, 1, 1) == COMPRESSED_MARK end

-- The order of both lists is part of the stored format.
local FIELDS = { 'state', 'reason', 'dest', 'app', 'seenAt', 'since', 'urgency', 'signals', 'wokenBy', 'revision',
  'sequence', 'nonce', 'txHash', 'rules', 'orphaned', 'message', 'progress' }
local WORDS = { 'waiting', 'skipped', 'final', 'gas-unpaid', 'gas-underpaid', 'unprofitable', 'chain-paused', 'Unknown',
  'rules', 'indexed', 'fact', 'signal', 'timer' }
local WORD_NUMBERS = {}
for number, word in ipairs(WORDS) do WORD_NUMBERS[word] = number end
local NUMERIC = {
  dest = true, seenAt = true, since = true, urgency = true, revision = true, nonce = true, rules = true,
}
local PAYMENT = '{"destination":%s,"gas":"%s","wei":"%s"}'
local LEAF = '{"index":%.0f,"block":%.0f}'

local function paymentValue(suffix)
  local destination, gas, wei = string.match(suffix, '^(%d+)%-(%d+)%-(%d+):%d+$')
  return destination and string.format(PAYMENT, destination, gas, wei)
end

-- Most facts are payments and leaves, whose values repeat their names.
local function packFact(field, value)
  local transaction, suffix = string.match(field, '^f:payment:(0x[0-9a-f]+):(.+)$')
  if transaction and #transaction % 2 == 0 and paymentValue(suffix) == value then
    return { toBytes(transaction), suffix, true }
  end
  local index = tonumber(string.match(field, '^f:leaf:(%d+)$') or '')
  local block = tonumber(string.match(value, '(%d+)}$') or '')
  if index and block and string.format(LEAF, index, block) == value then return { index, block } end
  return { string.sub(field, 3), value }
end

local function unpackFact(name, value, isPayment)
  if isPayment then return 'f:payment:' .. toHex(name) .. ':' .. value, paymentValue(value) end
  if type(name) == 'number' then return string.format('f:leaf:%.0f', name), string.format(LEAF, name, value) end
  return 'f:' .. name, value
end

-- A record's fields as HGETALL gives them, and whether it is packed.
local function fieldsOf(id)
  local key = P .. 'm:' .. id
  if call('TYPE', key).ok ~= 'string' then return call('HGETALL', key), false end
  local packed = call('GET', key)
  local values, fields = cmsgpack.unpack(packed), {}
  work = work + (#values - #FIELDS) * WORK_PER_FACT + #packed / BYTES_PER_WORK
  local function add(name, value) fields[#fields + 1] = name; fields[#fields + 1] = value end
  for index, name in ipairs(FIELDS) do
    local value = values[index]
    if type(value) == 'number' then value = NUMERIC[name] and string.format('%.0f', value) or WORDS[value] end
    if value then add(name, value) end
  end
  for index = #FIELDS + 1, #values do add(unpackFact(unpack(values[index]))) end
  return fields, true
end

local function transactionHash(transaction) return string.sub(redis.sha1hex(transaction), 1, 11) end
local function transactionBucket(hash)
  return P .. 'txs:' .. string.sub(hash, 1, 3), toBytes('0x' .. string.sub(hash, 4))
end
local function nonceBucket(sequence, nonce)
  return P .. 'nonces:' .. sequence .. ':' .. string.format('%.0f', math.floor(nonce / NONCES_PER_BUCKET))
end
local function bucketOf(id) return string.format('%d', tonumber(string.sub(redis.sha1hex(id), 1, 3), 16) % 1024) end
local function rulesBucket(level, id) return 'held:' .. level .. ':' .. bucketOf(id) end
local function timerBucket(dest, id) return 'timers:' .. dest .. ':' .. bucketOf(id) end

-- A destination lists its buckets of timers by the first that is due in each.
local function listTimerBucket(dest, bucket)
  local first = call('ZRANGE', P .. bucket, 0, 0, 'WITHSCORES')[2]
  if first then call('ZADD', P .. 'timers:' .. dest, first, bucket)
  else call('ZREM', P .. 'timers:' .. dest, bucket) end
end

local function removeTimer(dest, id)
  if call('ZREM', P .. 'due:' .. dest, id) == 1 then return end
  local bucket = timerBucket(dest, id)
  if call('ZREM', P .. bucket, toBytes(id)) == 1 then listTimerBucket(dest, bucket) end
end

-- Moves to the list of due records those packed timers that are among the first `limit` to be due.
local function unpackDueTimers(dest, limit)
  local due = P .. 'due:' .. dest
  local before = call('ZRANGEBYSCORE', due, '-inf', now, 'WITHSCORES', 'LIMIT', limit - 1, 1)[2] or now
  for _ = 1, limit do
    local bucket = call('ZRANGEBYSCORE', P .. 'timers:' .. dest, '-inf', before, 'LIMIT', 0, 1)[1]
    if not bucket then return end
    local bytes, dueAt = unpack(call('ZPOPMIN', P .. bucket))
    if bytes then call('ZADD', due, dueAt, toHex(bytes)) end
    listTimerBucket(dest, bucket)
  end
end

local function removeFromOriginIndexes(id)
  local transaction, hash, sequence, nonce = unpack(call('HMGET', P .. 'm:' .. id, 'tx', 'txHash', 'sequence', 'nonce'))
  if transaction then
    call('SREM', P .. 'tx:' .. transaction, id)
    if call('HGET', P .. 'nonces:' .. sequence, nonce) == id then call('HDEL', P .. 'nonces:' .. sequence, nonce) end
  elseif hash then
    local bucket, prefix = transactionBucket(hash)
    local bytes, nonces = toBytes(id), nonceBucket(sequence, nonce)
    call('HDEL', bucket, prefix .. bytes)
    if call('HGET', nonces, nonce) == bytes then call('HDEL', nonces, nonce) end
  end
  call('HDEL', P .. 'm:' .. id, 'tx', 'txHash')
end

local function removeFromRulesBucket(id)
  local level = call('HGET', P .. 'm:' .. id, 'rules')
  if not level then return end
  local bucket = rulesBucket(level, id)
  call('HDEL', P .. bucket, toBytes(id))
  if call('EXISTS', P .. bucket) == 0 then call('ZREM', P .. 'held', bucket) end
  call('HDEL', P .. 'm:' .. id, 'rules')
end

local opened, toPack = {}, {}

-- Returns the record's key, which is then a hash or absent.
local function open(id)
  local key = P .. 'm:' .. id
  if opened[id] then return key end
  opened[id] = true
  if call('TYPE', key).ok == 'string' then
    local fields = fieldsOf(id)
    call('DEL', key)
    for index = 1, #fields, 200 do call('HSET', key, unpack(fields, index, math.min(index + 199, #fields))) end
    call('ZADD', P .. 'all', call('HGET', key, 'seenAt'), id)
    toPack[id] = true
  end
  return key
end

local function packIndexes(id, key, state, reason, dest)
  local transaction, sequence, nonce = unpack(call('HMGET', key, 'tx', 'sequence', 'nonce'))
  local bytes = toBytes(id)
  if transaction then
    local holdsNonce = call('HGET', P .. 'nonces:' .. sequence, nonce) == id
    local hash = transactionHash(transaction)
    local bucket, prefix = transactionBucket(hash)
    removeFromOriginIndexes(id)
    call('HSET', key, 'txHash', hash)
    call('HSET', bucket, prefix .. bytes, '')
    if holdsNonce then call('HSET', nonceBucket(sequence, nonce), nonce, bytes) end
  end
  local level = call('ZSCORE', P .. 'signal:' .. RULES_SIGNAL, id)
  if level then
    call('ZREM', P .. 'signal:' .. RULES_SIGNAL, id)
    call('HSET', key, 'rules', level)
    local bucket = rulesBucket(level, id)
    call('HSET', P .. bucket, bytes, '')
    call('ZADD', P .. 'held', level, bucket)
  end
  local dueAt = state == 'waiting' and call('ZSCORE', P .. 'due:' .. dest, id)
  if dueAt then
    local bucket = timerBucket(dest, id)
    call('ZREM', P .. 'due:' .. dest, id)
    call('ZADD', P .. bucket, dueAt, bytes)
    listTimerBucket(dest, bucket)
  end
  -- Its list by reason has the same order as the list of all records, and stands in for both of these.
  if reason ~= '' then
    call('ZREM', P .. 'all', id)
    call('ZREM', P .. 'in:' .. state .. ':' .. dest, id)
  end
end

local function pack(id)
  local key = P .. 'm:' .. id
  local state, reason, dest, progress = unpack(call('HMGET', key, 'state', 'reason', 'dest', 'progress'))
  if not state or state == 'pending' or not isCompressed(progress) then return end
  packIndexes(id, key, state, reason, dest)
  local values = call('HMGET', key, unpack(FIELDS))
  for index, name in ipairs(FIELDS) do
    local value = values[index]
    if value then values[index] = NUMERIC[name] and tonumber(value) or WORD_NUMBERS[value] or value end
  end
  for _, field in ipairs(call('HKEYS', key)) do
    if string.sub(field, 1, 2) == 'f:' then
      local value = call('HGET', key, field)
      values[#values + 1] = packFact(field, value)
      work = work + WORK_PER_FACT + #value / BYTES_PER_WORK
    end
  end
  call('SET', key, cmsgpack.pack(values))
end

local function packOpened()
  for id in pairs(toPack) do
    pack(id)
    opened[id], toPack[id] = nil, nil
  end
end

-- Call it between records. It packs first, since that is much of their work.
local function hasRoom()
  packOpened()
  return work < WORK_PER_SCRIPT
end

-- Acts on the first item, and on the next ones while there is room. Returns how many it has finished: `act` returns
-- false for one that it has not.
local function takeSome(items, act)
  for at, item in ipairs(items) do
    if (at > 1 and not hasRoom()) or act(item) == false then return at - 1 end
  end
  return #items
end
