import { PRELUDE } from './prelude.ts'

export const ADD_TOTALS = `
local function addTotals(totals)
  for _, hash in ipairs(totals or {}) do
    for _, increment in ipairs(hash.increments) do call('HINCRBY', P .. hash.key, increment[1], increment[2]) end
    if hash.keepMs then call('PEXPIRE', P .. hash.key, hash.keepMs) end
  end
end`

export const ADD_COST = `${PRELUDE}${ADD_TOTALS}
addTotals(input.totals)
`

/**
 * A day's count has an id, so a caller can tell that the one it last read is lost. That one's total then becomes a
 * row of the new count. Replicas may each bring it, and the highest stands.
 */
export const FOLLOW_SPEND = `${PRELUDE}
local key = P .. input.key
local id = call('HGET', key, 'id')
if not id then
  id = input.newId
  call('HSET', key, 'id', id)
  call('PEXPIRE', key, input.keepMs)
end
local last = input.last
if last and last.id ~= id then
  local carried = call('HGET', key, last.field) or ''
  if #last.spent > #carried or (#last.spent == #carried and last.spent > carried) then
    call('HSET', key, last.field, last.spent)
  end
end
return call('HGETALL', key)
`
