import { expect, test } from 'vitest'
import { useFakeClock } from '../clock.fixture.ts'
import { sleep } from '../timing.ts'
import { fakeOrigin, HANG, SIGNERS } from './storage.fixture.ts'
import { INDEX_MAX_AGE_MS } from './validators.ts'

useFakeClock()

const [a, b, c] = SIGNERS
const quorumOf = (signers, weight) => ({
  validators: signers.map(({ address }) => ({ address, weight: '1' })),
  weight: String(weight),
})

test('the quorum index follows the validators, and ignores one that hangs', async () => {
  const { validators, objects, publish } = await fakeOrigin()
  objects.set(`/${c.bucket}/checkpoint_latest_index.json`, HANG)
  const index = () => validators.quorumIndex(quorumOf([a, b, c], 2))
  publish(a, 9)
  expect(await index()).toBe(-1)
  publish(b, 4)
  await sleep(INDEX_MAX_AGE_MS + 1)
  expect(await index()).toBe(4)
  publish(b, 11)
  await sleep(INDEX_MAX_AGE_MS + 1)
  expect(await index()).toBe(9)
})

test('many askers share one read of a validator', async () => {
  const { validators, requests, publish } = await fakeOrigin()
  publish(a, 2)
  const [validator] = await validators.locate([a.address], 'quick')
  await Promise.all(Array.from({ length: 50 }, () => validators.status(a.address)))
  await Promise.all(Array.from({ length: 50 }, () => validator.checkpoint(2)))
  expect(await validator.checkpoint(2)).toMatchObject({ outcome: 'signed' })
  expect(requests).toHaveLength(3)
})

test('a late announcement is found once locations are forgotten', async () => {
  const { validators, announced, publish } = await fakeOrigin()
  const locations = announced.get(a.address)
  announced.delete(a.address)
  publish(a, 1)
  expect(await validators.quorumIndex(quorumOf([a], 1))).toBe(-1)
  announced.set(a.address, locations)
  validators.forgetLocations()
  expect(await validators.quorumIndex(quorumOf([a], 1))).toBe(1)
})

test('an unusable location is explained in printable text', async () => {
  const { validators, announced } = await fakeOrigin()
  announced.set(a.address, ['ftp://\u001b[2J'])
  expect((await validators.status(a.address)).problem).toBe(
    'cannot use "ftp:// [2J": it holds control characters',
  )
})

test.each([
  ['a flag', '{"checkpoint_index":1}', '1', true],
  ['a damaged flag', '{"checkp', '1', true],
  ['a host that answers everything with one page', '<html>', '<html>', false],
])('%s: reorgFlag', async (_, flag, index, reorgFlag) => {
  const { validators, objects } = await fakeOrigin()
  objects.set(`/${a.bucket}/reorg_flag.json`, flag)
  objects.set(`/${a.bucket}/checkpoint_latest_index.json`, index)
  expect(await validators.status(a.address)).toMatchObject({ reorgFlag })
})

test('a flag is reported even when nobody waited for its read', async () => {
  const flags = []
  const { validators, objects } = await fakeOrigin({ onReorgFlag: (_, flagged) => flags.push(flagged) })
  objects.set(`/${a.bucket}/reorg_flag.json`, '{"checkpoint_index":1}')
  const [validator] = await validators.locate([a.address], 'quick')
  await validator.refreshReorgFlag(0)
  await sleep(1)
  expect(flags.at(-1)).toBe(true)
})

test('a poll reads only validators that a quorum cannot do without, and the rest once one of them moves', async () => {
  const { validators, requests, publish } = await fakeOrigin()
  const poll = async () => {
    await sleep(INDEX_MAX_AGE_MS + 1)
    requests.length = 0
    return [await validators.quorumIndex(quorumOf(SIGNERS, 4)), requests.length]
  }
  for (const signer of SIGNERS) publish(signer, 3)
  expect(await poll()).toEqual([3, 5])
  for (const signer of SIGNERS.slice(2)) publish(signer, 4)
  expect(await poll()).toEqual([3, 2])
  publish(b, 4)
  expect(await poll()).toEqual([4, 5])
})
