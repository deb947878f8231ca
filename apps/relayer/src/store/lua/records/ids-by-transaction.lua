-- A page of the ids of a transaction's records, from each index that has a cursor, and the cursors that go on from
-- there. A few ids may be another transaction's, whose hash is alike.
--#include packing

local ids, loose, packed = {}, '0', '0'
if input.loose then loose, ids = unpack(call('SSCAN', P .. 'tx:' .. input.transaction, input.loose, 'COUNT', PAGE)) end
if input.packed then
  local bucket, prefix = transactionBucket(transactionHash(input.transaction))
  local fields
  packed, fields = unpack(call('HSCAN', bucket, input.packed, 'COUNT', PAGE))
  for at = 1, #fields, 2 do
    if string.sub(fields[at], 1, #prefix) == prefix then ids[#ids + 1] = toHex(string.sub(fields[at], #prefix + 1)) end
  end
end
return { ids, loose, packed }
