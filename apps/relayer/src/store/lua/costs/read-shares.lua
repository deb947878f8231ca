-- One day's totals and their shares, as of one moment.
--#include totals

return { call('HGETALL', P .. input.key), call('HGETALL', sharesKey(input.key)) }
