--#include records

local count = 0
for _, signal in ipairs(input.signals) do
  local key = P .. 'signal:' .. signal.key
  for _, id in ipairs(call('ZRANGEBYSCORE', key, '-inf', signal.level, 'LIMIT', 0, input.limit - count)) do
    if not wake(id, 'signal', 'skipped', signal.key == RULES_SIGNAL) then call('ZREM', key, id) end
    count = count + 1
  end
  while signal.key == RULES_SIGNAL and count < input.limit do
    local bucket = call('ZRANGEBYSCORE', P .. 'held', '-inf', signal.level, 'LIMIT', 0, 1)[1]
    if not bucket then break end
    for _, bytes in ipairs(call('HKEYS', P .. bucket)) do
      if count == input.limit then break end
      wake(toHex(bytes), 'signal', 'skipped', true)
      call('HDEL', P .. bucket, bytes)
      count = count + 1
    end
    if call('EXISTS', P .. bucket) == 0 then call('ZREM', P .. 'held', bucket) end
  end
end
return finish(count)
