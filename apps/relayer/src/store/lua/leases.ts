import { PRELUDE } from './prelude.ts'

/** Answers whether it got the lease, and the fence's count. It declines while that is below `atLeast`. */
export const ACQUIRE = `${PRELUDE}
local writes = tonumber(call('HGET', P .. 'fences', input.name)) or 0
if writes < input.atLeast or not call('SET', P .. 'lease:' .. input.name, input.token, 'NX', 'PX', input.ttlMs) then
  return { 0, writes }
end
return { 1, call('HINCRBY', P .. 'fences', input.name, 1) }
`

export const RENEW = `${PRELUDE}
if not holds(input.fence) then return false end
return call('PEXPIRE', P .. 'lease:' .. input.fence.name, input.ttlMs)
`

export const SURRENDER = `${PRELUDE}
local key = P .. 'lease:' .. input.name
if call('GET', key) == input.token then call('DEL', key) end
return 1
`
