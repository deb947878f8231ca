-- For each of these ids, its facts as a JSON object. An id may have facts before it has a record.
--#include packing

local replies = {}
for at, id in ipairs(input.ids) do
  local stored, facts = fieldsOf(id), {}
  for index = 1, #stored, 2 do
    local name = string.match(stored[index], '^f:(.*)')
    if name then facts[#facts + 1] = cjson.encode(name) .. ':' .. stored[index + 1] end
  end
  replies[at] = '{' .. table.concat(facts, ',') .. '}'
end
return replies
