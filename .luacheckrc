-- Lints the scripts that Redis runs. Each file may use the top-level locals of the parts that it includes.
local lfs = require('lfs')

local FOLDER = 'apps/relayer/src/store/lua'

include_files = { FOLDER .. '/**/*.lua' }
std = 'lua51'
read_globals = { 'ARGV', 'KEYS', 'cjson', 'cmsgpack', 'redis', 'struct' }
not_globals = { 'debug', 'dofile', 'io', 'loadfile', 'module', 'os', 'package', 'print', 'require' }
max_line_length = 120

local function append(list, more)
  for _, item in ipairs(more) do list[#list + 1] = item end
  return list
end

local function declaredIn(path)
  local names = {}
  for line in io.lines(path) do
    local declared = line:match('^local function ([%w_]+)') or line:match('^local ([%w_, ]+)') or ''
    for name in declared:gmatch('[%w_]+') do names[#names + 1] = name end
  end
  return names
end

local function includedBy(path)
  local names = {}
  for line in io.lines(path) do
    local part = line:match('^%-%-#include (%S+)$')
    if part then
      local partPath = FOLDER .. '/shared/' .. part .. '.lua'
      append(append(names, declaredIn(partPath)), includedBy(partPath))
    end
  end
  return names
end

local function configure(folder)
  for name in lfs.dir(folder) do
    local path = folder .. '/' .. name
    if name:match('%.lua$') then
      files[path] = { globals = includedBy(path), ignore = {} }
      -- What a shared part declares is for the scripts to use.
      for _, declared in ipairs(folder:match('/shared$') and declaredIn(path) or {}) do
        append(files[path].ignore, { '2.1/' .. declared })
      end
    elseif not name:match('^%.') and lfs.attributes(path, 'mode') == 'directory' then
      configure(path)
    end
  end
end

configure(FOLDER)
