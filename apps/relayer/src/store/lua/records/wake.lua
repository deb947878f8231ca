-- Answers with how many of the ids it took, and how many of those it woke.
--#include records

local count = 0
local taken = takeSome(input.ids, function(id)
  if wake(id, input.cause, 'skipped', true) then count = count + 1 end
end)
return finish({ taken, count })
