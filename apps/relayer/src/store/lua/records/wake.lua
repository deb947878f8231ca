--#include records

local count = 0
for _, id in ipairs(input.ids) do
  if wake(id, input.cause, 'skipped', true) then count = count + 1 end
end
return finish(count)
