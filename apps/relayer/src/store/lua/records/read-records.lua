-- Reads `ids`, or `limit` of a `list` from `offset`. It gives one JSON array of the records that exist, and how many
-- ids it took and left: it ends once it has `maxBytes`, or no room. `withStrays` adds the ids that have only facts.
-- A reply in one piece costs a client far less than one for each field. Compressed fields follow as bytes, and the JSON
-- gives their places.
--#include packing

local VERBATIM = { message = true, progress = true, since = true, seenAt = true, revision = true, urgency = true }
local QUOTED = { state = true, reason = true, wokenBy = true, app = true }
-- Lua copies and hashes each string that it joins, so the pieces of all records are joined only once.
local json, pieces, bytes = { '[' }, 1, 0
local function add(before, name, after, value)
  json[pieces + 1], json[pieces + 2], json[pieces + 3], json[pieces + 4] = before, name, after, value
  pieces, bytes = pieces + 4, bytes + #before + #name + #after + #value
end
local compressed, offset = {}, 0
local function placeOf(value)
  compressed[#compressed + 1] = value
  offset, bytes = offset + #value, bytes + #value
  return string.format('[%d,%d]', offset - #value, offset)
end
local function addRecord(id, stored)
  local facts, orphaned = {}, 'false'
  add(pieces == 1 and '{"' or ',{"', 'id', '":', cjson.encode(id))
  for index = 1, #stored, 2 do
    local name, value = stored[index], stored[index + 1]
    if VERBATIM[name] then add(',"', name, '":', isCompressed(value) and placeOf(value) or value)
    elseif QUOTED[name] then
      if name ~= 'reason' or value ~= '' then add(',"', name, '":', cjson.encode(value)) end
    elseif name == 'orphaned' then orphaned = 'true'
    elseif string.sub(name, 1, 2) == 'f:' then facts[#facts + 1] = cjson.encode(string.sub(name, 3)) .. ':' .. value end
  end
  work = work + #facts
  add(',"orphaned":', orphaned, ',"facts":{', table.concat(facts, ',') .. '}}')
end
local function isRecord(stored)
  for index = 1, #stored, 2 do
    if stored[index] == 'progress' then return true end
  end
end
local ids = input.ids or call('ZRANGE', P .. input.list, input.offset, input.offset + input.limit - 1)
local taken = takeSome(ids, function(id)
  if bytes >= input.maxBytes then return false end
  local stored = fieldsOf(id)
  if isRecord(stored) or (input.withStrays and #stored > 0) then addRecord(id, stored) end
end)
json[pieces + 1] = ']'
return { table.concat(json), taken, #ids - taken, table.concat(compressed) }
