import { expect, test } from 'vitest'
import { FairQueue } from './fair-queue.ts'
import { Urgency } from './record.ts'

const flow = (sender, recipient) => ({ originDomain: 1, sender: `0x${sender}`, recipient: `0x${recipient}` })
const many = (count, flowAt) => Array.from({ length: count }, (_, at) => flowAt(at))
const HONEST = flow('honest', 'app')

/** Keeps messages as the store does: by turn, and then in order of arrival. */
function queueUnderTest() {
  const fair = new FairQueue()
  const queued = []
  const add = (flows) => {
    fair.advance(Urgency.fresh, queued[0]?.turn)
    for (const one of flows) queued.push({ flow: one, turn: fair.book(one, Urgency.fresh) })
    queued.sort((a, b) => a.turn - b.turn)
  }
  const serve = (count) => queued.splice(0, count).map((entry) => entry.flow)
  return { fair, add, serve }
}

const countOf = (served, wanted) => served.filter((one) => one === wanted).length

const FLOODS = [
  ['one sender to one recipient', () => flow('spam', 'sink')],
  ['one sender over many recipients', (at) => flow('spam', `sink${at}`)],
  ['one sender over 50 recipients in rotation', (at) => flow('spam', `sink${at % 50}`)],
  ['many senders to one recipient', (at) => flow(`spam${at}`, 'sink')],
  ['the same sender to another recipient', () => flow('honest', 'sink')],
  ['another sender to the same recipient', () => flow('spam', 'app')],
]

test.each(FLOODS)('a new message passes a flood from %s, however much of it has been served', (_, flowAt) => {
  const { add, serve } = queueUnderTest()
  add(many(5_000, flowAt))
  for (let round = 0; round < 10; round++) {
    add([HONEST])
    expect(serve(64)).toContain(HONEST)
    serve(300)
  }
})

test.each(FLOODS.slice(0, 4))('a backlog gets half the service beside a flood from %s', (_, flowAt) => {
  const { add, serve } = queueUnderTest()
  add(many(5_000, flowAt))
  serve(1_000)
  add(many(2_000, () => HONEST))
  const share = countOf(serve(2_000), HONEST) / 2_000
  expect(share).toBeGreaterThan(0.45)
  expect(share).toBeLessThan(0.55)
})

test('a flow that has had the queue to itself owes nothing for that', () => {
  const { add, serve } = queueUnderTest()
  add(many(100, () => HONEST))
  for (let round = 0; round < 100; round++) {
    add(many(100, () => HONEST))
    serve(100)
  }
  add(many(5_000, () => flow('spam', 'sink')))
  expect(countOf(serve(256), HONEST)).toBe(100)
})

test('a flow whose messages cost ten times as much gets a tenth as many turns, until they are cheap again', () => {
  const costly = flow('spam', 'sink')
  const { fair, add, serve } = queueUnderTest()
  const servedAfterCharges = (ms) => {
    for (let charges = 0; charges < 50; charges++) fair.charge(costly, ms)
    add([...many(2_000, () => costly), ...many(2_000, () => HONEST)])
    return countOf(serve(4_000).slice(0, 704), costly)
  }
  expect(servedAfterCharges(10)).toBeCloseTo(64, -1)
  expect(servedAfterCharges(0)).toBe(352)
})

test("a flow's retries take no turns from its new messages", () => {
  const fair = new FairQueue()
  for (let retries = 0; retries < 1_000; retries++) fair.book(HONEST, Urgency.retry)
  expect([fair.book(HONEST, Urgency.retry), fair.book(HONEST, Urgency.fresh)]).toEqual([31, 0])
})
