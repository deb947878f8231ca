-- The index of records by account. Anyone can make a record with accounts of its own, and a key or a set's entry for
-- each would cost several times what a record may add. So a record has one entry of a fixed width: the short hashes of
-- its sender, its recipient and its transfer's two wallets, and then its `seenAt` and id. Entries lie in pages, each
-- a string that holds one stretch of time in any order, and a search looks for a hash's bytes in the pages.
-- So a search takes longer as records grow, at one command for about 80 of them.
--#include packing

-- As in records/account-index.ts. These are part of the stored format.
local HASH_BYTES, HASHES_BYTES, ENTRY_BYTES = 3, 12, 50
local ID_OFFSET = HASHES_BYTES + 6
-- Records that were seen in one millisecond are spread over this many positions, by the first bits of their ids.
local POSITIONS_PER_MS = 1024
-- A page is split when it outgrows this, and joins the one before it under a quarter of it.
local MOST_PAGE_BYTES = 160 * ENTRY_BYTES
-- A page is only copied, never parsed.
local PAGE_BYTES_PER_WORK = 1024
-- Lists each page by the lowest position that it may hold.
local ACCOUNT_PAGES = P .. 'accounts'

local function digits(number) return string.format('%.0f', number) end
local function pageKey(start) return ACCOUNT_PAGES .. ':' .. start end
local function placeBytes(id, seenAt) return struct.pack('>I6', tonumber(seenAt)) .. toBytes(id) end

-- Of the entry whose `seenAt` starts at `at`.
local function positionAt(bytes, at)
  local seenAt, lead = struct.unpack('>I6I2', bytes, at)
  return seenAt * POSITIONS_PER_MS + math.floor(lead * POSITIONS_PER_MS / 65536)
end

-- The starts of the pages that hold `position` and what is before it, newest first.
local function pagesUpTo(position, count)
  return call('ZREVRANGEBYSCORE', ACCOUNT_PAGES, position, '-inf', 'LIMIT', 0, count)
end

local function readPage(start)
  local page = call('GET', pageKey(start)) or ''
  work = work + #page / PAGE_BYTES_PER_WORK
  return page
end

local loadedPages, changedPages = {}, {}

-- The start of the page for a record, and where its entry is in that page, if it has one.
local function findEntry(place)
  local start = pagesUpTo(digits(positionAt(place, 1)), 1)[1] or '0'
  loadedPages[start] = loadedPages[start] or readPage(start)
  local at = string.find(loadedPages[start], place, 1, true)
  return start, at and at - HASHES_BYTES
end

-- With no `hashes`, it removes the entry.
local function setAccounts(id, seenAt, hashes)
  local place = placeBytes(id, seenAt)
  local start, at = findEntry(place)
  if not at and not hashes then return end
  local page = loadedPages[start]
  if at then page = string.sub(page, 1, at - 1) .. string.sub(page, at + ENTRY_BYTES) end
  -- Its saving is counted now, while the script can still stop.
  work = work + #page / PAGE_BYTES_PER_WORK + (changedPages[start] and 0 or 6)
  loadedPages[start], changedPages[start] = hashes and page .. toBytes(hashes) .. place or page, true
end

local function writePage(start, page)
  if page == '' then
    call('DEL', pageKey(start))
    call('ZREM', ACCOUNT_PAGES, start)
  else
    call('SET', pageKey(start), page)
    call('ZADD', ACCOUNT_PAGES, start, start)
  end
end

local function splitPage(start, page)
  local entries, half = {}, MOST_PAGE_BYTES / ENTRY_BYTES / 2
  for at = 1, #page, ENTRY_BYTES do
    entries[#entries + 1] = { positionAt(page, at + HASHES_BYTES), string.sub(page, at, at + ENTRY_BYTES - 1) }
  end
  table.sort(entries, function(a, b) return a[1] < b[1] end)
  local piece = {}
  for at, entry in ipairs(entries) do
    if #piece >= half and #entries - at >= half - 1 and entry[1] > entries[at - 1][1] then
      writePage(start, table.concat(piece))
      start, piece = digits(entry[1]), {}
    end
    piece[#piece + 1] = entry[2]
  end
  writePage(start, table.concat(piece))
end

-- Pruning leaves the unpaid among the records of a day. Each would otherwise keep a page of its own.
local function joinsPageBefore(start, page)
  local before = page ~= '' and #page < MOST_PAGE_BYTES / 4 and pagesUpTo('(' .. start, 1)[1]
  local joined = before and readPage(before) .. page
  if not joined or #joined > MOST_PAGE_BYTES then return false end
  writePage(before, joined)
  writePage(start, '')
  return true
end

-- Oldest first, so that the page which another joins has been saved.
local function saveAccounts()
  local starts = {}
  for start in pairs(changedPages) do starts[#starts + 1] = start end
  table.sort(starts, function(a, b) return tonumber(a) < tonumber(b) end)
  for _, start in ipairs(starts) do
    local page = loadedPages[start]
    if #page > MOST_PAGE_BYTES then splitPage(start, page)
    elseif not joinsPageBefore(start, page) then writePage(start, page) end
  end
end
