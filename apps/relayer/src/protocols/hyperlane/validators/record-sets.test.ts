import { expect, test, vi } from 'vitest'
import { Events } from '../../../core/events.ts'
import { MAX_MEMBERS, recordValidatorSets, setsIn } from './record-sets.ts'

const address = (n) => `0x${n.toString(16).padStart(40, '0')}`
const record = (app = 'Unknown') => ({ app, message: { originDomain: 1, destinationDomain: 2 } })
const multisig = (size, threshold = '1') => ({
  address: address(0xabc),
  threshold,
  validators: Array.from({ length: size }, (_, at) => ({ address: address(at), state: 'not-asked' })),
})

test('a set belongs to the default ISM, to an app context, or to a stranger', () => {
  const tree = { address: address(9), threshold: '1', children: [multisig(2)] }
  const members = [0, 1].map((at) => ({ address: address(at), weight: '1' }))
  const set = { origin: 1, destination: 2, ism: address(0xabc), threshold: '1', members }
  expect(setsIn(record(), tree, true)).toEqual([{ ...set, scope: 'default' }])
  expect(setsIn(record('warp'), tree, false)).toEqual([{ ...set, scope: 'app', app: 'warp' }])
  expect(setsIn(record(), tree, false)).toEqual([{ ...set, scope: 'other' }])
})

test('an ISM on Solana keeps its base58 name', () => {
  const ism = 'CvBLVoeNv4vPFXgZ38GQ7kVe2kvzfmdofJjQeUozvFxc/0/2'
  expect(setsIn(record(), { ...multisig(2), address: ism }, true)).toMatchObject([{ ism }])
})

test('a large set is kept unless it is a stranger’s', () => {
  const large = multisig(MAX_MEMBERS.other + 1)
  expect(setsIn(record(), large, true)).toHaveLength(1)
  expect(setsIn(record(), large, false)).toEqual([])
})

test.each([
  ['weights that are not reported yet', multisig(3, '6000000000')],
  ['a threshold that is no number', multisig(3, 'most')],
  ['members that are not addresses', { ...multisig(1), validators: [{ address: '<b>' }, null] }],
  ['children that are not nodes', { children: [null, 7, { children: 'none', validators: 3 }] }],
])('a tree with %s gives no set', (_, tree) => {
  expect(setsIn(record(), tree, true)).toEqual([])
})

test('a set is written once for many messages, and again if the write failed', async () => {
  const events = new Events()
  const note = vi.fn().mockRejectedValueOnce(new Error('Redis is away')).mockResolvedValue(undefined)
  recordValidatorSets(events, { note })
  for (let message = 0; message < 10; message++) {
    events.emit('ismBuilt', record(), multisig(3), true, 0)
    await new Promise(setImmediate)
  }
  expect(note).toHaveBeenCalledTimes(2)
})
