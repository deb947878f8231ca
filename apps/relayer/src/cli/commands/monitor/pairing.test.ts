import { expect, test } from 'vitest'
import { Pairing } from './pairing.ts'

const sent = {
  id: '0x1',
  origin: 'alpha',
  destination: 'beta',
  dispatch: { block: 1, transaction: '0xa', at: 1_000 },
}
const arrived = { id: '0x1', destination: 'beta', delivery: { block: 9, transaction: '0xb', at: 4_000 } }

test.each([
  [sent, arrived],
  [arrived, sent],
])('pairs the two ends in either order, and each once', (first, second) => {
  const pairing = new Pairing(100)
  const events = [first, second, first, second].flatMap((trace) => pairing.add(trace, 0))
  expect([...events, ...pairing.overdue(1_000)]).toEqual([
    { event: 'dispatch', ...sent },
    { event: 'delivery', ...sent, ...arrived, seconds: 3 },
  ])
})

test('a delivery whose dispatch never shows is reported alone, after the grace', () => {
  const pairing = new Pairing(100)
  expect([...pairing.add(arrived, 0), ...pairing.overdue(99)]).toEqual([])
  expect([...pairing.overdue(100), ...pairing.overdue(200)]).toEqual([{ event: 'delivery', ...arrived }])
})

test.each([
  ['before', ['link', 'add']],
  ['after', ['add', 'link']],
])('a receipt is paired when its id is learnt %s it shows', (_, order) => {
  const pairing = new Pairing(100)
  pairing.add(sent, 0)
  const steps = {
    link: () => pairing.link('0x2', sent.id),
    add: () => pairing.add({ ...arrived, id: '0x2', protocol: 'cctp' }, 0),
  }
  const events = order.flatMap((step) => [...steps[step](), ...pairing.overdue(100)])
  expect([...events, ...pairing.overdue(Number.POSITIVE_INFINITY)]).toEqual([
    { event: 'delivery', ...sent, ...arrived, seconds: 3 },
  ])
})
