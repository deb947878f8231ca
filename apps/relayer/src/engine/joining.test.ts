import { expect, test } from 'vitest'
import { RpcError } from '../core/rpc-error.ts'
import { checkChain } from './joining.ts'

const failing = (kind, rpcConsensusType, rpcUrls = [{}, {}]) => {
  const config = { name: 'beta', rpcConsensusType, rpcUrls }
  const connect = () => Promise.reject(new RpcError(kind, 'no'))
  return checkChain({ name: 'beta', config, connect }, { all: [] })
}

test.each(['single', 'quorum'])(
  'a chain that a dead URL keeps out under %s names that setting',
  async (type) => {
    const { status, problems } = await failing('unavailable', type)
    expect(status).toBe('unreachable')
    expect(problems.join(' ')).toMatch(
      new RegExp(
        `is ${type}.*Rust relayer.*defaultRpcConsensusType.*chains.beta.rpcConsensusType to fallback`,
      ),
    )
  },
)

test('that advice is not given where it would not help', async () => {
  expect((await failing('unavailable', 'fallback')).problems).toEqual(['no'])
  expect((await failing('unavailable', 'single', [{}])).problems).toEqual(['no'])
})

test('another chain id is refused, and the error says that the Rust relayer differs', async () => {
  expect(await failing('wrong-chain', 'fallback')).toEqual({
    status: 'refused',
    problems: [expect.stringMatching(/^chains.beta.rpcUrls: .*chainId.*Rust relayer/)],
  })
})
