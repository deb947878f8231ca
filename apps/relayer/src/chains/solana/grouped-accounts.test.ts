import { expect, test } from 'vitest'
import { RpcError } from '../../core/rpc-error.ts'
import { AccountLimit } from './grouped-accounts.ts'

const addresses = (count) => Array.from({ length: count }, (_, at) => `account ${at}`)

function nodeThatTakes(most, kind) {
  const sizes = []
  const request = async (group) => {
    sizes.push(group.length)
    if (group.length > most) throw new RpcError(kind, 'refused')
    return group
  }
  return { sizes, request }
}

test.each(['range', 'other'])(
  'a limit that shows as a %s error is learnt, and loses no account',
  async (kind) => {
    const { sizes, request } = nodeThatTakes(5, kind)
    const limit = new AccountLimit()
    expect((await limit.inGroups(addresses(40), request)).flat()).toEqual(addresses(40))
    sizes.length = 0
    await limit.inGroups(addresses(12), request)
    expect(sizes).toEqual([5, 5, 2])
  },
)

test('a refusal that one account meets too is no limit', async () => {
  const { sizes, request } = nodeThatTakes(0, 'other')
  const limit = new AccountLimit()
  await expect(limit.inGroups(addresses(8), request)).rejects.toThrow('refused')
  expect([sizes, limit.cap]).toEqual([[8, 4, 2, 1], 100])
})
