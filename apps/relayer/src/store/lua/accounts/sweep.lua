-- Removes the entries of records that an earlier release has pruned, from the position `upTo` back. It answers with
-- the position to go on from.
--#include accounts

local goOnFrom = false
for _, start in ipairs(pagesUpTo(input.upTo, PAGE)) do
  local page, kept = readPage(start), {}
  for at = 1, #page, ENTRY_BYTES do
    local entry = string.sub(page, at, at + ENTRY_BYTES - 1)
    if call('EXISTS', P .. 'm:' .. toHex(string.sub(entry, ID_OFFSET + 1))) == 1 then kept[#kept + 1] = entry end
  end
  work = work + #page / ENTRY_BYTES
  if #kept * ENTRY_BYTES < #page then loadedPages[start], changedPages[start] = table.concat(kept), true end
  goOnFrom = digits(start - 1)
  if not hasRoom() then break end
end
saveAccounts()
return goOnFrom
