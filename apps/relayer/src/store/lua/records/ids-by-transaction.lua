-- The ids of these transactions' records. A few may be another transaction's, whose hash is alike.
--#include packing

local ids = {}
for _, transaction in ipairs(input.transactions) do
  for _, id in ipairs(call('SMEMBERS', P .. 'tx:' .. transaction)) do ids[#ids + 1] = id end
  local bucket, prefix = transactionBucket(transactionHash(transaction))
  for _, field in ipairs(call('HKEYS', bucket)) do
    if string.sub(field, 1, #prefix) == prefix then ids[#ids + 1] = toHex(string.sub(field, #prefix + 1)) end
  end
end
return ids
