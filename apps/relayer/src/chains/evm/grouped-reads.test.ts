import { expect, test } from 'vitest'
import { RpcError } from '../../core/rpc-error.ts'
import { GroupedReads } from './grouped-reads.ts'

const [multicall, slow, sound] = ['11', '22', '33'].map((byte) => `0x${byte.repeat(20)}`)

test('a contract whose read times out fails the others of its group only once', async () => {
  const reads = new GroupedReads({
    multicall,
    async call({ to, data }) {
      if (to === slow || data.includes(slow.slice(2))) throw new RpcError('timeout', 'no answer')
      return { success: true, data: '0x01' }
    },
  })
  const round = async () =>
    (await Promise.allSettled([slow, sound].map((to) => reads.read(to, '0x', 'latest')))).map(
      ({ status }) => status,
    )
  expect(await round()).toEqual(['rejected', 'rejected'])
  expect(await round()).toEqual(['rejected', 'fulfilled'])
})
