import { sleep } from '@ferry/io/timing'
import { expect, test } from 'vitest'
import { address } from '../chain.fixture.ts'
import { useFakeClock } from '../clock.fixture.ts'
import { fakeOrigin, HANG, SIGNERS } from './storage.fixture.ts'

useFakeClock()

const [a, b] = SIGNERS
const TICK_MS = 200
const anyOf = (addresses) => ({
  validators: addresses.map((one) => ({ address: one, weight: '1' })),
  weight: '1',
})
const strangers = (sets, size) =>
  Array.from({ length: sets }, (_, set) =>
    Array.from({ length: size }, (_, member) => address(1 + set * size + member)),
  )

/** Only `a` and `b` have announced. `reads` lists whose announcements were asked for. */
async function setUp({ hanging = undefined, scheme = 's3', ...options } = {}) {
  const reads = []
  const storageLocations = async (validator) => {
    reads.push(validator)
    if (validator === hanging) await HANG()
    const signer = [a, b].find((one) => one.address === validator)
    return { ok: true, value: signer ? [`${scheme}://${signer.bucket}/us-east-1`] : [] }
  }
  return { reads, ...(await fakeOrigin({ announcements: { storageLocations }, ...options })) }
}

test('17 sets of 255 unannounced validators share a budget, and a usual set needs none of it', async () => {
  const { validators, reads, publish } = await setUp()
  const sets = strangers(17, 255).map(anyOf)
  const tick = async () => {
    const before = reads.length
    await Promise.all(sets.map((set) => validators.quorumIndex(set)))
    return reads.length - before
  }
  expect(await tick()).toBe(256)
  publish(a, 4)
  expect(await validators.quorumIndex(anyOf([a.address]))).toBe(4)
  for (let ticks = 0; ticks < 20; ticks++) {
    await sleep(TICK_MS)
    expect(await tick()).toBeLessThanOrEqual(52)
  }
  expect(new Set(reads).size).toBe(reads.length)
})

test('the last member of a large set gets its turn', async () => {
  const { validators, publish } = await setUp()
  const set = anyOf([...strangers(1, 254)[0], a.address])
  publish(a, 4)
  for (let polls = 0; polls < 7; polls++) await validators.quorumIndex(set)
  expect(await validators.quorumIndex(set)).toBe(4)
})

test('no number of unannounced validators evicts one that has announced', async () => {
  const { validators, reads } = await setUp()
  const [before] = await validators.locate([a.address], 'quick')
  for (const set of strangers(40, 255)) await validators.locate(set, 'quick')
  const [after] = await validators.locate([a.address], 'quick')
  expect(after).toBe(before)
  expect(reads.filter((one) => one === a.address)).toHaveLength(1)
})

test('an announcement that hangs delays the first poll by a second, and no other', async () => {
  const { validators, publish } = await setUp({ hanging: b.address })
  publish(a, 4)
  const start = performance.now()
  for (let polls = 0; polls < 3; polls++)
    expect(await validators.quorumIndex(anyOf([a.address, b.address]))).toBe(4)
  expect(performance.now() - start).toBe(1_000)
})

test('a poll finds checkpoints behind an index that stands still', async () => {
  const { validators, publish, objects, requests } = await setUp()
  for (const index of [2, 3, 4]) publish(a, index)
  objects.set(`/${a.bucket}/checkpoint_latest_index.json`, '2')
  const pollFor = async (ms) => {
    for (let waited = 0; waited < ms; waited += 1_000) {
      await validators.quorumIndex(anyOf([a.address]))
      await sleep(1_000)
    }
    return validators.quorumIndex(anyOf([a.address]))
  }
  expect(await pollFor(29_000)).toBe(2)
  expect(await pollFor(20_000)).toBe(4)
  expect(requests.filter((path) => path.includes('with_id'))).toHaveLength(3)
})

test('no URL of Cloud Storage is asked for twice', async () => {
  const urls = []
  const read = async (url) => {
    urls.push(url)
    return { outcome: 'missing' }
  }
  const { validators } = await setUp({ scheme: 'gs', openFiles: () => ({ read, close: async () => {} }) })
  const [validator] = await validators.locate([a.address], 'quick')
  for (let round = 0; round < 2; round++) {
    await validators.status(a.address)
    await validator.checkpoint(1)
    await sleep(6_000)
  }
  expect(new Set(urls).size).toBe(6)
})
