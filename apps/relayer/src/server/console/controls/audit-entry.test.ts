import { expect, test } from 'vitest'
import { changeOf } from './audit-entry.ts'

const chains = [{ name: 'beta', domain: 8 }]
const entry = (fields) => ({ method: 'POST', status: 200, reply: '{}', ...fields })

test.each([
  [{ path: '/v1/chains/8/pause' }, 'Paused beta'],
  [{ path: '/v1/chains/beta/resume' }, 'Resumed beta'],
  [{ path: '/v1/deny-rules', reply: '{"id":"ab12"}' }, 'Added deny rule ab12'],
  [{ path: '/v1/deny-rules/ab12', method: 'DELETE' }, 'Deleted deny rule ab12'],
  [
    { path: '/v1/messages/park', reply: '{"matched":2000,"changed":1200,"refused":[{"id":"0x…' },
    'Parked 1,200 messages',
  ],
  [{ path: '/v1/chains/8/pause', status: 503 }, 'POST /v1/chains/8/pause'],
  [
    {
      path: '/v1/reload',
      method: 'SIGHUP',
      reply: '{"added":["gamma"],"removed":[],"changed":["whitelist"]}',
    },
    'Reloaded the config: added gamma; changed whitelist',
  ],
  [{ path: '/message_retry' }, 'POST /message_retry'],
])('%o reads as %s', (fields, summary) => expect(changeOf(entry(fields), chains).summary).toBe(summary))

test.each([
  ['{"ids":["0x01"],"note":"why"}', { ids: ['0x01'], note: 'why' }],
  ['{"ids":["0x01","0x…', { ids: [] }],
  ['{"ids":7,"note":{}}', { ids: [] }],
  ['null', { ids: [] }],
])('the request %s names %o', (request, named) => {
  const { summary, ...rest } = changeOf(entry({ path: '/v1/messages/park', request }), chains)
  expect(rest).toEqual(named)
})
