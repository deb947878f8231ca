import fc from 'fast-check'
import { expect, test } from 'vitest'
import { gapsIn, rewound, runOfCount, runOfOne, withRuns } from './sequences.ts'

const SEEDED = { seed: 4_005, numRuns: 300 }
const TIP = 20

/** Each number's block, whether its log was seen, and the order in which logs and censuses were read. */
const histories = fc.record({
  logs: fc
    .array(fc.record({ block: fc.nat(TIP), seen: fc.boolean(), turn: fc.nat() }), {
      maxLength: 25,
      size: 'max',
    })
    .map((logs) => logs.toSorted((a, b) => a.block - b.block).map((log, index) => ({ ...log, index }))),
  censuses: fc.array(fc.record({ block: fc.nat(TIP), turn: fc.nat() }), { maxLength: 3 }),
})

const countAt = (logs, block) => logs.filter((log) => log.block <= block).length

function runsOf({ logs, censuses }) {
  const reads = [
    ...logs
      .filter(({ seen }) => seen)
      .map(({ index, block, turn }) => ({ turn, run: runOfOne(index, block) })),
    ...[...censuses, { block: -1, turn: 0 }, { block: TIP, turn: 1 }].map(({ block, turn }) => ({
      turn,
      run: runOfCount(countAt(logs, block), block),
    })),
  ]
  return reads.sort((a, b) => a.turn - b.turn).reduce((runs, { run }) => withRuns(runs, [run]), [])
}

function expectGaps(runs, logs, missing) {
  const gaps = gapsIn({ nonce: runs })
  const inGaps = gaps.flatMap((gap) => logs.slice(gap.start, gap.end).map((log) => ({ gap, log })))
  expect(inGaps.map(({ log }) => log)).toEqual(missing)
  expect(inGaps.filter(({ gap, log }) => log.block < gap.from || log.block > gap.to)).toEqual([])
}

test('gaps are exactly the missing numbers, and their blocks hold them', () => {
  fc.assert(
    fc.property(histories, (history) => {
      const missing = history.logs.filter(({ seen }) => !seen)
      expectGaps(runsOf(history), history.logs, missing)
    }),
    SEEDED,
  )
})

test('a rewind keeps what lies below the fork, and nothing above', () => {
  fc.assert(
    fc.property(histories, fc.nat(TIP), (history, block) => {
      const kept = history.logs.filter((log) => log.block <= block)
      const runs = rewound(runsOf(history), kept.length, block)
      expect(runs.filter(({ end }) => end > kept.length)).toEqual([])
      const missing = kept.filter(({ seen }) => !seen)
      expectGaps(withRuns(runs, [runOfCount(kept.length, block)]), kept, missing)
    }),
    SEEDED,
  )
})
