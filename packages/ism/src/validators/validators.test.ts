import { sleep } from '@ferry/io/timing'
import { expect, test } from 'vitest'
import { useFakeClock } from '../clock.fixture.ts'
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

async function pollsAtIndex3(threshold) {
  const { validators, requests, publish } = await fakeOrigin()
  const poll = async () => {
    await sleep(INDEX_MAX_AGE_MS + 1)
    requests.length = 0
    const index = await validators.quorumIndex(quorumOf(SIGNERS, threshold))
    await sleep(1)
    const checkpoints = requests.filter((path) => path.includes('with_id')).length
    return { index, indexReads: requests.length - checkpoints, checkpoints }
  }
  for (const signer of SIGNERS) publish(signer, 3)
  expect(await poll()).toEqual({ index: 3, indexReads: 5, checkpoints: 0 })
  await sleep(3_000)
  return { poll, publish }
}

test('a poll reads one index while nobody has signed, and then only the checkpoints of a quorum', async () => {
  const { poll, publish } = await pollsAtIndex3(3)
  expect(await poll()).toEqual({ index: 3, indexReads: 1, checkpoints: 0 })
  for (const signer of SIGNERS) publish(signer, 4)
  expect(await poll()).toEqual({ index: 4, indexReads: 1, checkpoints: 3 })
})

test('a wait that outlasts one round of single reads is watched closely', async () => {
  const { poll } = await pollsAtIndex3(3)
  const reads = []
  for (let polls = 0; polls < 6; polls++) reads.push((await poll()).indexReads)
  expect(reads).toEqual([1, 1, 1, 3, 3, 3])
})

test('once a validator is ahead, a poll reads those that a quorum cannot do without', async () => {
  const { poll, publish } = await pollsAtIndex3(4)
  for (const signer of [a, ...SIGNERS.slice(3)]) publish(signer, 4)
  expect((await poll()).index).toBe(3)
  expect(await poll()).toEqual({ index: 3, indexReads: 2, checkpoints: 0 })
  publish(b, 4)
  expect((await poll()).index).toBe(4)
})

test.each([
  [1, 1],
  [2, 2],
  [3, 3],
])(
  'a quorum of the last %i validators is found within %i polls, though the others have stopped',
  async (threshold, polls) => {
    const { poll, publish } = await pollsAtIndex3(threshold)
    for (const signer of SIGNERS.slice(-threshold)) publish(signer, 4)
    for (let earlier = 1; earlier < polls; earlier++) await poll()
    expect((await poll()).index).toBe(4)
  },
)
