-- Part of the migration from format 1. It changes no record's state, times or revision. Each step is a record, but for
-- the last, which is the place to go on from.
--#include changes

return finish(takeSome(input.steps, function(step)
  if step.id then
    if not current(step) then return end
    call('HSET', open(step.id), 'message', textOrBytes(step.message), 'progress', textOrBytes(step.progress))
    toPack[step.id] = true
  elseif call('HGET', P .. 'meta', 'migration') == step.from then
    if step.to == '0' then call('HDEL', P .. 'meta', 'migration')
    else call('HSET', P .. 'meta', 'migration', step.to) end
  end
end))
