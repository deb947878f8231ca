-- Deletes the oldest records of one destination's lists, while they are from before `before` or all together are more
-- than `keep`. It answers with how many, and 1 if that was all.
--#include records

local function headOf(list)
  local id, score = unpack(call('ZRANGE', list, 0, 0, 'WITHSCORES'))
  return { list = list, id = id, score = tonumber(score) or math.huge }
end

local function delete(id, list)
  local key = open(id)
  local state, dest, seenAt = unpack(call('HMGET', key, 'state', 'dest', 'seenAt'))
  if seenAt then setAccounts(id, seenAt, nil) end
  removeFromIndexes(id)
  removeFromOriginIndexes(id)
  call('ZREM', list, id)
  call('ZREM', P .. 'all', id)
  call('DEL', key)
  -- A later change of rules cannot wake this message any more, so it must rescan.
  if state == 'skipped' and tonumber(dest) >= 0 then call('HSET', P .. 'meta', 'prunedSkipped', 1) end
end

local heads, surplus, count, newest = {}, -input.keep, 0, 0

-- Every message that was sent after `prunedUntil` is still stored.
local function answer(isAll)
  if count > 0 and newest > tonumber(call('HGET', P .. 'meta', 'prunedUntil') or 0) then
    call('HSET', P .. 'meta', 'prunedUntil', digits(newest))
  end
  return finish({ count, isAll })
end

for at, name in ipairs(input.lists) do
  heads[at] = headOf(P .. name)
  surplus = surplus + call('ZCARD', P .. name)
end
repeat
  local first = 1
  for at, head in ipairs(heads) do
    if head.score < heads[first].score then first = at end
  end
  local oldest = heads[first]
  if not oldest.id or (count >= surplus and oldest.score > input.before) then return answer(1) end
  delete(oldest.id, oldest.list)
  heads[first], count, newest = headOf(oldest.list), count + 1, oldest.score
until not hasRoom()
return answer(0)
