-- Reads `ids`, or the first `limit` of a `list`. It gives one JSON array of the records that exist, and how many ids
-- that covers: it ends once it has `maxBytes`. A reply in one piece costs a client far less than one for each field.
-- Compressed fields follow as bytes, and the JSON gives their places.
--#include packing

local VERBATIM = { message = true, progress = true, since = true, seenAt = true, revision = true, urgency = true }
local QUOTED = { state = true, reason = true, wokenBy = true, app = true }
-- Lua copies and hashes each string that it joins, so the pieces of all records are joined only once.
local json, pieces, bytes, read = { '[' }, 1, 0, 0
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
  add(',"orphaned":', orphaned, ',"facts":{', table.concat(facts, ',') .. '}}')
end
local function isRecord(stored)
  for index = 1, #stored, 2 do
    if stored[index] == 'progress' then return true end
  end
end
for _, id in ipairs(input.ids or call('ZRANGE', P .. input.list, 0, input.limit - 1)) do
  if bytes >= input.maxBytes then break end
  read = read + 1
  local stored = fieldsOf(id)
  if isRecord(stored) then addRecord(id, stored) end
end
json[pieces + 1] = ']'
return { table.concat(json), read, table.concat(compressed) }
