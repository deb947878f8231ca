import { expect, test } from 'vitest'
import { waitFor } from '../../waits.ts'
import { SolanaIsmReader } from './ism-reader.ts'
import { COMPOSITE_TYPE } from './isms.ts'

const ISM = `0x${'11'.repeat(32)}`

test('a wait that asks for backoff keeps it, beside the watch on the ISM', async () => {
  const isms = {
    moduleType: async () => ({ ok: true, value: COMPOSITE_TYPE }),
    metadataSpec: async () => ({ ok: false, problem: 'failed', sources: ['storage'] }),
    watches: async () => [{ kind: 'read', to: ISM, data: '0x', seen: '0x00' }],
  }
  const reader = new SolanaIsmReader(isms, { message: '0x', mode: 'quick', identity: undefined })

  const wait = waitFor(await reader.verdict(ISM), { originDomain: 1, destinationDomain: 2 })

  expect(wait.retry).toBe('backoff')
  expect(wait.signals).toHaveLength(1)
})
