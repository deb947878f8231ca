import { expect, test } from 'vitest'
import { RpcError } from '../../../core/rpc-error.ts'
import { NodeLimits } from '../limits.ts'
import { readTransaction } from './transactions.ts'

test('a node that refuses to hear of version 1 is asked for 0, until a transaction needs 1', async () => {
  const asked = []
  const node = {
    limits: new NodeLimits(),
    async request(_method, [signature, { maxSupportedTransactionVersion: version }]) {
      asked.push(version)
      if (version !== (signature === 'new' ? 1 : 0)) throw new RpcError('other', 'refused')
      return { signature }
    },
  }
  for (const signature of ['first', 'second', 'new'])
    expect(await readTransaction(node, signature, {})).toEqual({ signature })
  expect(asked).toEqual([1, 0, 0, 0, 1])
})
