import fc from 'fast-check'
import { expect, test } from 'vitest'
import { RpcError } from '../../../core/rpc-error.ts'
import { NodeLimits } from '../limits.ts'
import { signaturesBack } from './signatures.ts'

/** A node whose accounts have these transactions, newest first. It `refuses` longer pages than `most`, or cuts them. */
const nodeWith = (histories, { most = 1_000, refuses = true } = {}) => ({
  limits: new NodeLimits(),
  refusals: 0,
  async request(_method, [address, { limit, before }]) {
    if (refuses && limit > most) {
      this.refusals++
      throw new RpcError('other', 'Invalid limit')
    }
    const start = histories[address].findIndex(({ signature }) => signature === before) + 1
    return histories[address].slice(start, start + Math.min(limit, most))
  },
})

const transaction = fc.record({
  slot: fc.nat(30),
  names: fc.subarray([0, 1], { minLength: 1 }),
  err: fc.boolean(),
})

test('each transaction of the span comes once, and never after a batch that claimed its slot', async () => {
  const transactions = fc.array(transaction, { maxLength: 120, size: 'max' })
  const property = fc.asyncProperty(
    transactions,
    fc.nat(30),
    fc.nat(30),
    fc.integer({ min: 1, max: 5 }),
    fc.record({ most: fc.constantFrom(1, 7, 25, 1_000), refuses: fc.boolean() }),
    async (made, from, length, expected, pages) => {
      const all = made.map((one, at) => ({ ...one, signature: `${at}` })).sort((a, b) => b.slot - a.slot)
      const node = nodeWith(
        [0, 1].map((address) => all.filter(({ names }) => names.includes(address))),
        pages,
      )
      const span = { from, to: from + length }
      const listed = []
      let claimed = span.to + 1
      for await (const batch of signaturesBack(node, [0, 1], span, { commitment: 'finalized' }, expected)) {
        expect(batch.transactions.filter(({ slot }) => slot >= claimed)).toEqual([])
        listed.push(...batch.transactions.map(({ signature }) => signature))
        claimed = batch.downTo
      }
      const wanted = all.filter(({ slot, err }) => !err && slot >= span.from && slot <= span.to)
      expect(listed.sort()).toEqual(wanted.map(({ signature }) => signature).sort())
      expect(claimed).toBe(from)
    },
  )
  await fc.assert(property, { seed: 1, numRuns: 200 })
})

test('a node that gives the same page again is an error, not a loop', async () => {
  const node = {
    limits: new NodeLimits(),
    request: async (_, [, { limit }]) => Array(limit).fill({ signature: 'a', slot: 5 }),
  }
  const batches = signaturesBack(node, [0], { from: 5, to: 9 }, {})
  await batches.next()
  await expect(batches.next()).rejects.toThrow('does not turn its pages')
})

test('a limit on a page is met only once', async () => {
  const history = Array.from({ length: 500 }, (_, at) => ({ signature: `${at}`, slot: 500 - at }))
  const node = nodeWith([history], { most: 100 })
  for await (const _ of signaturesBack(node, [0], { from: 0, to: 500 }, {}));
  // It asks for 1,000, 500, 250 and 125.
  expect([node.refusals, node.limits.signatures.cap]).toEqual([4, 62])
})
