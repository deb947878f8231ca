-- Those of these ids that have a record. A key that holds only facts is none.
--#include prelude

local stored = {}
for _, id in ipairs(input.ids) do
  local key = P .. 'm:' .. id
  if call('EXISTS', key) == 1 and (call('TYPE', key).ok == 'string' or call('HEXISTS', key, 'state') == 1) then
    stored[#stored + 1] = id
  end
end
return stored
