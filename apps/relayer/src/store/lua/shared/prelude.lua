-- What every script starts with. All keys share the hash tag in KEYS[1], so one script may touch any of them, in a
-- cluster too. docs/architecture.md lists the keys.

local P = KEYS[1]
local input = cjson.decode(ARGV[1])
local now = input.now

-- Redis does nothing else while a script runs, so scripts count their work. The unit is one command.
local work = 0
local run = redis.call
local function call(...)
  work = work + 1
  return run(...)
end

-- JSON cannot hold bytes, so the input gives their place in the last argument.
local function textOrBytes(value)
  return type(value) == 'table' and string.sub(ARGV[#ARGV], value[1], value[2]) or value
end

-- Passes only for the lease holder, and only if Redis has seen each of its earlier writes exactly once.
local function holds(fence)
  return call('GET', P .. 'lease:' .. fence.name) == fence.token
    and tonumber(call('HGET', P .. 'fences', fence.name)) == fence.writes
end
local function advance(fence) call('HINCRBY', P .. 'fences', fence.name, 1) end
