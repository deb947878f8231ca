--#include prelude

-- Amounts outgrow Lua's numbers, so they are compared as decimal text.
local function isHigher(amount, than)
  return #amount > #than or (#amount == #than and amount > than)
end

local function sharesKey(name) return P .. 'shares:' .. name end

-- A share must never start again from a lower figure. So a connection writes under a new name once Redis has been
-- emptied, and a Redis that has come back older is reached by a new connection.
local writers = {}
local function writerOf(hash)
  if hash.writer ~= true then return hash.writer end
  if not writers[hash.key] then
    local since = call('HGET', sharesKey(hash.key), 'since')
    if not since then
      since = string.format('%.0f', now)
      call('HSET', sharesKey(hash.key), 'since', since)
    end
    writers[hash.key] = input.connection .. '-' .. since
  end
  return writers[hash.key]
end

local function addTotals(totals)
  for _, hash in ipairs(totals or {}) do
    local key, changed = P .. hash.key, false
    local writer = writerOf(hash)
    for _, increment in ipairs(hash.increments or {}) do
      local field, by = increment[1], increment[2]
      changed = call('HINCRBY', key, field, by)
      local sign = string.sub(by, 1, 1) == '-' and '|-|' or '|+|'
      if writer then call('HINCRBY', sharesKey(hash.key), writer .. sign .. field, by) end
    end
    for _, maximum in ipairs(hash.maxima or {}) do
      if isHigher(maximum[2], call('HGET', key, maximum[1]) or '') then
        changed = call('HSET', key, maximum[1], maximum[2])
      end
    end
    if changed and hash.keepMs then call('PEXPIRE', key, hash.keepMs) end
  end
end
