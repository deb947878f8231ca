-- Writes each change that is still based on the record's revision. It says of each that it took whether it was.
--#include changes

local written = {}
takeSome(input.changes, function(change)
  written[#written + 1] = current(change) and 1 or 0
  if written[#written] == 1 then apply(change) end
end)
return finish(written)
