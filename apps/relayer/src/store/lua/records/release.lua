-- Wakes the messages that wait for these signals, and answers with how many of the signals it has finished.
--#include records

local function releaseLoose(signal)
  local key = P .. 'signal:' .. signal.key
  return takeSome(call('ZRANGEBYSCORE', key, '-inf', signal.level, 'LIMIT', 0, PAGE), function(id)
    if not wake(id, 'signal', 'skipped', signal.key == RULES_SIGNAL) then call('ZREM', key, id) end
  end)
end

local function releasePacked(signal)
  if signal.key ~= RULES_SIGNAL then return false end
  local bucket = call('ZRANGEBYSCORE', P .. 'held', '-inf', signal.level, 'LIMIT', 0, 1)[1]
  if not bucket then return false end
  takeSome(call('HRANDFIELD', P .. bucket, PAGE), function(bytes)
    wake(toHex(bytes), 'signal', 'skipped', true)
    call('HDEL', P .. bucket, bytes)
  end)
  if call('EXISTS', P .. bucket) == 0 then call('ZREM', P .. 'held', bucket) end
  return true
end

return finish(takeSome(input.signals, function(signal)
  while releaseLoose(signal) > 0 or releasePacked(signal) do
    if not hasRoom() then return false end
  end
end))
