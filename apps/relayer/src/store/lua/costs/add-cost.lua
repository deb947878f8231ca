--#include totals

addTotals(input.totals)
