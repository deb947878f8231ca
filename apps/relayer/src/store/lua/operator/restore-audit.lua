-- Answers with how many of the entries were new.
--#include prelude

local key, added = P .. 'audit:restored', 0
for _, entry in ipairs(input.entries) do added = added + call('ZADD', key, entry.score, entry.json) end
call('ZREMRANGEBYRANK', key, 0, -input.keep - 1)
return added
