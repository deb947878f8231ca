-- It asks about each command and runs none. Redis before 7 cannot be asked.

if not redis.acl_check_cmd then return false end
local refused = {}
for at, command in ipairs(cjson.decode(ARGV[1])) do
  local known, allowed = pcall(redis.acl_check_cmd, unpack(command))
  if known and not allowed then refused[#refused + 1] = at - 1 end
end
return refused
