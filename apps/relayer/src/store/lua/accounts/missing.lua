-- The ids of those `places` that have no entry.
--#include accounts

local missing = {}
for _, place in ipairs(input.places) do
  local _, at = findEntry(placeBytes(place.id, place.score))
  if not at then missing[#missing + 1] = place.id end
end
return missing
