--#include packing

local ids = {}
for _, nonce in ipairs(input.nonces) do
  local packed = call('HGET', nonceBucket(input.sequence, nonce), nonce)
  ids[#ids + 1] = call('HGET', P .. 'nonces:' .. input.sequence, nonce) or (packed and toHex(packed)) or nil
end
return ids
