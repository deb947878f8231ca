import { RULES_SIGNAL } from '../../core/signal-keys.ts'

/** Small hashes cost Redis a few bytes for each entry, and a key or a sorted set well over 100. */
const NONCES_PER_BUCKET = 100

/**
 * A record at rest is one string, and most of its index entries are in small shared hashes. Scripts change only
 * hashes: `open` turns a packed record into one, and `packOpened` packs again what is still at rest.
 */
export const PACKING = `
local function toBytes(hex) return (string.gsub(string.sub(hex, 3), '..', function(pair) return string.char(tonumber(pair, 16)) end)) end
local function toHex(bytes) return '0x' .. string.format(string.rep('%02x', #bytes), string.byte(bytes, 1, -1)) end

local DIGITS = 'ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_'
local codes, sextets
local function loadDigits()
  if codes then return end
  codes, sextets = { string.byte(DIGITS, 1, -1) }, {}
  for index, code in ipairs(codes) do sextets[code] = index - 1 end
end

local function fromBase64(text)
  loadDigits()
  return (string.gsub(text, '....', function(group)
    local a, b, c, d = string.byte(group, 1, 4)
    local bits = sextets[a] * 262144 + sextets[b] * 4096 + sextets[c] * 64 + sextets[d]
    return string.char(bit.rshift(bits, 16), bit.rshift(bits, 8) % 256, bits % 256)
  end))
end

local function toBase64(bytes)
  loadDigits()
  return (string.gsub(bytes, '...', function(group)
    local a, b, c = string.byte(group, 1, 3)
    local bits = a * 65536 + b * 256 + c
    return string.char(codes[bit.rshift(bits, 18) + 1], codes[bit.rshift(bits, 12) % 64 + 1],
      codes[bit.rshift(bits, 6) % 64 + 1], codes[bits % 64 + 1])
  end))
end

-- The order is part of the stored format.
local FIELDS = { 'state', 'reason', 'dest', 'app', 'seenAt', 'since', 'urgency', 'signals', 'wokenBy', 'revision',
  'sequence', 'nonce', 'txHash', 'rules', 'orphaned', 'message', 'progress' }
local NUMERIC = { dest = true, seenAt = true, since = true, urgency = true, revision = true, nonce = true, rules = true }
local PAYMENT = '{"destination":%s,"gas":"%s","wei":"%s"}'

local function paymentValue(suffix)
  local destination, gas, wei = string.match(suffix, '^(%d+)%-(%d+)%-(%d+):%d+$')
  return destination and string.format(PAYMENT, destination, gas, wei)
end

-- A record's fields as HGETALL gives them, and whether it is packed.
local function fieldsOf(id)
  local key = P .. 'm:' .. id
  if call('TYPE', key).ok ~= 'string' then return call('HGETALL', key), false end
  local values, fields = cmsgpack.unpack(call('GET', key)), {}
  local function add(name, value) fields[#fields + 1] = name; fields[#fields + 1] = value end
  for index, name in ipairs(FIELDS) do
    local value = values[index]
    if type(value) == 'table' then value = '"' .. toBase64(value[1]) .. '"' end
    if value then add(name, type(value) == 'number' and string.format('%.0f', value) or value) end
  end
  for index = #FIELDS + 1, #values do
    local name, value, isPayment = unpack(values[index])
    if isPayment then add('f:payment:' .. toHex(name) .. ':' .. value, paymentValue(value)) else add('f:' .. name, value) end
  end
  return fields, true
end

local function transactionHash(transaction) return string.sub(redis.sha1hex(transaction), 1, 11) end
local function transactionBucket(hash) return P .. 'txs:' .. string.sub(hash, 1, 3), toBytes('0x' .. string.sub(hash, 4)) end
local function nonceBucket(sequence, nonce)
  return P .. 'nonces:' .. sequence .. ':' .. string.format('%.0f', math.floor(nonce / ${NONCES_PER_BUCKET}))
end
local function rulesBucket(level, id) return 'held:' .. level .. ':' .. tonumber(string.sub(redis.sha1hex(id), 1, 3), 16) % 1024 end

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
  local level = call('ZSCORE', P .. 'signal:${RULES_SIGNAL}', id)
  if level then
    call('ZREM', P .. 'signal:${RULES_SIGNAL}', id)
    call('HSET', key, 'rules', level)
    call('HSET', P .. rulesBucket(level, id), bytes, '')
    call('ZADD', P .. 'held', level, rulesBucket(level, id))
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
  if not state or state == 'pending' or string.sub(progress, 1, 1) ~= '"' then return end
  packIndexes(id, key, state, reason, dest)
  local values = call('HMGET', key, unpack(FIELDS))
  for index, name in ipairs(FIELDS) do
    if NUMERIC[name] and values[index] then values[index] = tonumber(values[index]) end
    local isCompressed = (name == 'message' or name == 'progress') and string.sub(values[index], 1, 1) == '"'
    if isCompressed then values[index] = { fromBase64(string.sub(values[index], 2, -2)) } end
  end
  for _, field in ipairs(call('HKEYS', key)) do
    if string.sub(field, 1, 2) == 'f:' then
      local value = call('HGET', key, field)
      local transaction, suffix = string.match(field, '^f:payment:(0x[0-9a-f]+):(.+)$')
      local isPayment = transaction and #transaction % 2 == 0 and paymentValue(suffix) == value
      values[#values + 1] = isPayment and { toBytes(transaction), suffix, true } or { string.sub(field, 3), value }
    end
  end
  call('SET', key, cmsgpack.pack(values))
end

local function packOpened()
  for id in pairs(toPack) do pack(id) end
end
`
