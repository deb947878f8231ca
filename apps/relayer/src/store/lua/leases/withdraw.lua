--#include prelude

call('HDEL', P .. 'candidates', input.id)
call('PUBLISH', P .. 'nudges', 'assignment')
return 1
