import { byteLength } from '@ferry/codec'
import { decodeFunctionData, encodeFunctionResult, multicall3Abi, pad, toHex } from 'viem'
import { expect, test } from 'vitest'
import { RpcError } from '../../../core/rpc-error.ts'
import { BatchSimulator, simulatedBytes } from './batch-simulator.ts'
import { PricedSimulation } from './priced-simulation.ts'

const ADDRESS = `0x${'11'.repeat(20)}`
const CALL = { to: ADDRESS, data: pad('0x01', { size: 700 }) }

/** `refusal` gives the kind of error for a request, if it is refused. */
function simulatorBehind(refusal) {
  const chain = {
    config: { batchContractAddress: ADDRESS, technicalStack: 'other' },
    async call({ data }, _block, state) {
      const kind = refusal({ bytes: byteLength(data), state })
      if (kind) throw new RpcError(kind, 'refused')
      const [calls] = decodeFunctionData({ abi: multicall3Abi, data }).args
      const result = calls.map((_, at) => ({ success: true, returnData: toHex(1e7 - at, { size: 32 }) }))
      return {
        success: true,
        data: encodeFunctionResult({ abi: multicall3Abi, functionName: 'aggregate3', result }),
      }
    },
  }
  const simulator = new BatchSimulator(chain, new PricedSimulation(chain))
  const run = (count) => simulator.run(Array(count).fill(CALL), undefined, { number: 1, gasLimit: 3e7 })
  return { simulator, run }
}

test.each(['range', 'other'])(
  'a limit on the size of a request is learnt from an error of kind %s',
  async (kind) => {
    const { simulator, run } = simulatorBehind(({ bytes }) => bytes > 10_000 && kind)
    expect([await run(32), await run(16)]).toEqual([undefined, undefined])
    expect(await run(8)).toHaveLength(8)
    expect(simulator.maxBytes).toBe(8 * simulatedBytes(CALL))
  },
)

test('a batch that is too large only with the meter does not turn the meter off', async () => {
  const { run } = simulatorBehind(({ bytes }) => bytes > 30_000 && 'range')
  expect(await run(32)).toBeUndefined()
  expect((await run(16))[0].gas).toBeGreaterThan(0)
})

test('a refusal of state overrides is no limit on size', async () => {
  const { simulator, run } = simulatorBehind(({ state }) => state && 'other')
  for (const count of [32, 2]) expect(await run(count)).toHaveLength(count)
  expect(simulator.maxBytes).toBe(Number.POSITIVE_INFINITY)
})
