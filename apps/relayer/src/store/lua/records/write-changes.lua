-- Writes each change that is still based on the record's revision, and says which those were.
--#include changes

local written = {}
for index, change in ipairs(input.changes) do
  written[index] = current(change) and 1 or 0
  if written[index] == 1 then apply(change) end
end
return finish(written)
