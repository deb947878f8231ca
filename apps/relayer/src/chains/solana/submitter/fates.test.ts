import { expect, test } from 'vitest'
import { fateIn, fateUnseen, maxInFlightOf } from './fates.ts'

const OUT = { lastValidBlockHeight: 150, newest: '0x1', messages: [], fee: '5', total: '90' }
const LANDED = { ...OUT, mined: { block: 100 } }
const ALIVE = { height: 150, slot: 120 }
const PAST = { height: 151, slot: 171 }
const LONG_PAST = { height: 400, slot: 420 }
const seen = (level, slot = 100) => ({ sighting: { level, slot, err: null }, nodeSlot: 200 })
const unseen = (nodeSlot) => ({ sighting: undefined, nodeSlot })

test.each([
  ['unseen at its last valid height', OUT, unseen(999), ALIVE, 'unseen'],
  ['unseen past it', OUT, unseen(171), PAST, 'expired'],
  ['unseen past it, by a node that is not that far', OUT, unseen(170), PAST, 'unchanged'],
  ['unseen long after, by a node with no history', OUT, unseen(999), LONG_PAST, 'forgotten'],
  ['unseen long after, by a node with history', OUT, unseen(999), LONG_PAST, 'expired', true],
  ['processed, which a fork may undo', OUT, seen('processed'), ALIVE, 'unseen'],
  ['only ever processed, past its last height', OUT, seen('processed'), PAST, 'forgotten'],
  ['confirmed', OUT, seen('confirmed'), ALIVE, 'included'],
  ['first seen when it is final and its blockhash has expired', OUT, seen('finalized'), PAST, 'included'],
  ['landed and still confirmed', LANDED, seen('confirmed'), ALIVE, 'unchanged'],
  ['landed and final', LANDED, seen('finalized'), ALIVE, 'final'],
  ['landed, and only processed at a slower node', LANDED, seen('processed'), ALIVE, 'unchanged'],
  ['landed, and unknown to a node that lags', LANDED, unseen(100), PAST, 'unchanged'],
  ['landed, and unknown to a node that is further', LANDED, unseen(101), ALIVE, 'undone'],
  ['landed, and unknown long after to a node with no history', LANDED, unseen(999), LONG_PAST, 'forgotten'],
  ['landed, and final in another slot', LANDED, seen('finalized', 104), ALIVE, 'undone'],
])('%s', (_, transaction, observation, final, status, hasHistory = false) => {
  const fate =
    fateIn(transaction, observation.sighting) ?? fateUnseen(transaction, observation, final, hasHistory)
  expect(fate.status).toBe(status)
})

test.each([
  [{ err: null }, { cost: 90n, proved: true }],
  [{ err: 'failed' }, { cost: 90n, proved: false }],
  [
    { err: 'failed', taken: 5n },
    { cost: 5n, proved: true },
  ],
])('sighting %# costs what it proves', (sighting, inclusion) => {
  expect(fateIn(OUT, { level: 'confirmed', slot: 100, ...sighting }).inclusion).toMatchObject(inclusion)
})

test.each([
  ['http://127.0.0.1:1', [], 256],
  ['https://api.mainnet-beta.solana.com', [], 40],
  ['http://127.0.0.1:1', ['https://mainnet.block-engine.jito.wtf/api/v1/transactions'], 10],
])('with the RPC %s and the senders %j, %i transactions may be out', (rpc, senders, expected) => {
  const [rpcUrls, urls] = [[rpc], senders].map((list) => list.map((url) => ({ url, headers: {} })))
  expect(maxInFlightOf({ rpcUrls, sealevel: { transactionSubmitter: { urls } } })).toBe(expected)
})
