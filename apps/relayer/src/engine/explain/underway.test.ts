import { expect, test } from 'vitest'
import { underway } from './underway.ts'

const NOW = 1_000_000
const record = (state, progress = {}, since = NOW) => ({ state, since, progress })
const submitter = (...lanes) => ({ updatedAt: NOW, lanes })
const broke = { signer: '0xa', problem: 'it needs a balance of 9 wei; fund it' }
const sound = { signer: '0xb', minedNonce: 4 }

test.each([
  [record('pending'), undefined, 'a worker takes it next'],
  [record('pending', {}, 0), undefined, 'the worker role'],
  [record('ready'), undefined, 'No submitter is at work on beta'],
  [record('ready'), { updatedAt: 0, lanes: [sound] }, 'No submitter is at work on beta'],
  [record('ready'), submitter(broke), 'Signer 0xa cannot send: it needs a balance'],
  [
    record('ready'),
    { ...submitter(sound), stall: { detail: 'None is mined.', remedy: 'Raise the cap.' } },
    'Delivery to beta has stalled. None is mined. Raise the cap.',
  ],
  [record('ready'), submitter(broke, sound), 'in line for the next transaction'],
  [record('ready', { call: { from: '0xa' } }), submitter(broke, sound), 'Signer 0xa cannot send'],
  [
    record('submitted', { slot: { signer: '0xb', nonce: 6 } }),
    submitter(broke, sound),
    'nonce 6 of 0xb, is not mined yet, behind 2',
  ],
  [
    record('submitted', { slot: { signer: '0xb', nonce: 6 } }),
    { ...submitter(sound), transactionsExpire: true },
    'signs another if it fails or expires',
  ],
])('says what holds a message on its way: $2', (held, status, words) => {
  const { detail, remedy } = underway(held, 'beta', status, NOW)
  expect(`${detail} ${remedy}`).toContain(words)
})

test('leaves a stored reason alone', () => {
  expect(underway(record('waiting'), 'beta', undefined, NOW)).toBeUndefined()
})
