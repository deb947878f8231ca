-- Puts back what a day's count has lost of the caller's copy, and answers with the whole.
--#include totals

addTotals({ input })
return call('HGETALL', P .. input.key)
