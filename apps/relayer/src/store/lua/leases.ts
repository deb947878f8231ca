import { PRELUDE } from './filing.ts'

export const ACQUIRE = `${PRELUDE}
if not call('SET', P .. 'lease:' .. input.name, input.token, 'NX', 'PX', input.ttlMs) then return false end
return call('HINCRBY', P .. 'fences', input.name, 1)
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
