import { expect, test } from 'vitest'
import { RpcError } from '../../core/rpc-error.ts'
import { GroupedReads } from './grouped-reads.ts'

const [multicall, slow, sound, mailbox] = ['11', '22', '33', '44'].map((byte) => `0x${byte.repeat(20)}`)

test.each([
  ['directly', (contract) => [contract, '0x', 'latest']],
  ['through another', (contract) => [mailbox, contract, 'latest', contract]],
])(
  'a contract that times out when it is read %s fails the others of its group only once',
  async (_, readOf) => {
    const reads = new GroupedReads({
      multicall,
      async call({ to, data }) {
        if (to === slow || data.includes(slow.slice(2))) throw new RpcError('timeout', 'no answer')
        return { success: true, data: '0x01' }
      },
    })
    const round = async () =>
      (await Promise.allSettled([slow, sound].map((contract) => reads.read(...readOf(contract))))).map(
        ({ status }) => status,
      )
    expect(await round()).toEqual(['rejected', 'rejected'])
    expect(await round()).toEqual(['rejected', 'fulfilled'])
  },
)
