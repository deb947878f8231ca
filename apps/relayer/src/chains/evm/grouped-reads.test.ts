import { decodeFunctionData, encodeFunctionResult, multicall3Abi, toHex } from 'viem'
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

/** Each read answers with its own data. `fault` sees a request's reads, and may answer in the node's place. */
function readsBehind(fault) {
  const sizes = []
  const reads = new GroupedReads({
    multicall,
    async call({ to, data }) {
      const calls =
        to === multicall
          ? decodeFunctionData({ abi: multicall3Abi, data }).args[0].map(({ callData }) => callData)
          : [data]
      sizes.push(calls.length)
      const failure = fault(calls)
      if (typeof failure === 'string') throw new RpcError(failure, 'refused')
      if (failure || to !== multicall) return failure ?? { success: true, data }
      const result = calls.map((returnData) => ({ success: true, returnData }))
      return {
        success: true,
        data: encodeFunctionResult({ abi: multicall3Abi, functionName: 'aggregate3', result }),
      }
    },
  })
  const round = async (from) => {
    sizes.length = 0
    const asked = Array.from({ length: 64 }, (_, at) => toHex(from + at, { size: 1 }))
    const results = await Promise.allSettled(asked.map((data) => reads.read(sound, data, 'latest')))
    return asked.filter((data, at) => results[at].value?.data !== data)
  }
  return { round, sizes }
}

const OUT_OF_GAS = { success: false, data: '0x' }

test.each(['range', 'other', OUT_OF_GAS])(
  'a limit on the size of a group is learnt from %j',
  async (failure) => {
    const { round, sizes } = readsBehind((calls) => (calls.length > 20 ? failure : undefined))
    expect([await round(0), await round(0)]).toEqual([[], []])
    expect(sizes).toEqual([16, 16, 16, 16])
  },
)

test.each(['range', OUT_OF_GAS])('one read that fails its group with %j is no limit', async (failure) => {
  const { round, sizes } = readsBehind((calls) => (calls.includes('0x3f') ? failure : undefined))
  expect([await round(0), await round(64)]).toEqual([['0x3f'], []])
  expect(sizes).toEqual([64])
})
