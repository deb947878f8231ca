--#include prelude

local function addTotals(totals)
  for _, hash in ipairs(totals or {}) do
    for _, increment in ipairs(hash.increments) do call('HINCRBY', P .. hash.key, increment[1], increment[2]) end
    if hash.keepMs then call('PEXPIRE', P .. hash.key, hash.keepMs) end
  end
end
