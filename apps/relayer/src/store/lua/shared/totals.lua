--#include prelude

-- Amounts outgrow Lua's numbers, so they are compared as decimal text.
local function isHigher(amount, than)
  return #amount > #than or (#amount == #than and amount > than)
end

local function addTotals(totals)
  for _, hash in ipairs(totals or {}) do
    local key, changed = P .. hash.key, false
    for _, increment in ipairs(hash.increments or {}) do
      changed = call('HINCRBY', key, increment[1], increment[2])
    end
    for _, maximum in ipairs(hash.maxima or {}) do
      if isHigher(maximum[2], call('HGET', key, maximum[1]) or '') then
        changed = call('HSET', key, maximum[1], maximum[2])
      end
    end
    if changed and hash.keepMs then call('PEXPIRE', key, hash.keepMs) end
  end
end
