--#include limits

busyUntil(math.max(freeAt(), now + input.ms))
return 1
