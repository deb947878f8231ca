-- Searches the pages, from the position `upTo` back to `downTo`, for entries that have one of the `hashes`. With
-- `awaitsFrom`, it must be their sender's, and their `from` must not have been asked for. It ends with the page that
-- brings `count` entries, and answers with them and with the position to go on from.
--#include accounts

local NO_HASH = string.rep('\0', HASH_BYTES)
local upTo, found, hashes = tonumber(input.upTo), {}, {}
for at, hash in ipairs(input.hashes) do hashes[at] = toBytes(hash) end

local function isWanted(entry, offset)
  local isHash = offset < HASHES_BYTES and offset % HASH_BYTES == 0
  if not isHash or positionAt(entry, HASHES_BYTES + 1) > upTo then return false end
  local from = string.sub(entry, HASHES_BYTES - HASH_BYTES + 1, HASHES_BYTES)
  return not input.awaitsFrom or (offset == 0 and from == NO_HASH)
end

local function search(page)
  local taken = {}
  for _, hash in ipairs(hashes) do
    work = work + 1
    local at = string.find(page, hash, 1, true)
    while at do
      local offset = (at - 1) % ENTRY_BYTES
      local first = at - offset
      local entry = string.sub(page, first, first + ENTRY_BYTES - 1)
      if not taken[first] and isWanted(entry, offset) then found[#found + 1], taken[first] = entry, true end
      work = work + 0.25
      at = string.find(page, hash, at + 1, true)
    end
  end
end

local starts = pagesUpTo(input.upTo, PAGE)
for at, start in ipairs(starts) do
  search(readPage(start))
  if tonumber(start) <= tonumber(input.downTo) then break end
  if #found >= input.count or at == PAGE or not hasRoom() then return { table.concat(found), digits(start - 1) } end
end
return { table.concat(found) }
