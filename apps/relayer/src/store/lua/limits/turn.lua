--#include limits

local at = freeAt()
if at - now <= input.patienceMs then busyUntil(at + input.intervalMs) end
return at - now
