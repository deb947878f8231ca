// A burst goes to `TestRecipient`. It is dispatched and signed behind the origin's RPC, and then revealed at once.
// The clock runs from then to the block with the last delivery, so it includes Ferry's wait for its next poll. Calls
// are counted on both chains until 3 s after that block. A burst of 1,000 has three rounds, and its rate is all
// messages over all time. The targets for memory count Redis too.
//
// The limit is the same messages in ready-made Multicall3 batches of 25, sent straight to anvil. The official relayer
// is `hyperlane relayer` of `@hyperlane-xyz/cli`. It is stopped 60 s into its burst, and its figures are for each
// message that it has delivered by then.
import type { Deliveries } from '../blocks.ts'
import { type BurstSpec, ferryBurst, limitBurst, officialBurst } from '../burst.ts'
import { figure, percent, type Row, total } from '../report.ts'
import { MAINNET, MERKLE_ROOT, MESSAGE_ID, type Shape } from '../shapes.ts'
import { type BenchOptions, type Testbed, withTestbed } from '../testbed.ts'

const BURST = 1_000
const LARGE_BURST = 10_000
/** A burst takes only a few blocks, so where in a block it starts matters. Three rounds even that out. */
const PHASES = [1 / 6, 3 / 6, 5 / 6]

const delivered = (rounds: readonly Deliveries[]): number => total(rounds.map((round) => round.delivered))
const rate = (rounds: readonly Deliveries[]): number =>
  delivered(rounds) / total(rounds.map(({ seconds }) => seconds))
const each = <T extends Deliveries>(rounds: readonly T[], amount: (round: T) => number): number =>
  total(rounds.map(amount)) / delivered(rounds)

async function inRounds<T>(
  options: BenchOptions,
  shape: Shape,
  run: (testbed: Testbed, spec: BurstSpec) => Promise<T>,
): Promise<T[]> {
  const rounds: T[] = []
  for (const phase of PHASES)
    rounds.push(await withTestbed(options, (testbed) => run(testbed, { shape, count: BURST, phase })))
  return rounds
}

function rateRow(shape: Shape, ferry: readonly Deliveries[], limit: readonly Deliveries[]): Row {
  const share = rate(ferry) / rate(limit)
  return {
    measure: `Burst of 1,000, ${shape.name}, messages a second`,
    ferry: `${figure(rate(ferry))} (${percent(share)} of the limit)`,
    limit: figure(rate(limit)),
    target: { text: 'at least 70%', met: share >= 0.7 },
  }
}

export async function* burst(options: BenchOptions): AsyncGenerator<Row> {
  const shape = MESSAGE_ID
  const limit = await inRounds(options, shape, limitBurst)
  const ferry = await inRounds(options, shape, ferryBurst)
  const official = !options.quick
    ? [await withTestbed(options, (testbed) => officialBurst(testbed, { shape, count: BURST, phase: 0.5 }))]
    : undefined
  const theirs = (value: (rounds: NonNullable<typeof official>) => number): string | undefined =>
    official && figure(value(official))
  yield {
    ...rateRow(shape, ferry, limit),
    official: official && `${figure(rate(official))} (${delivered(official)} in its time)`,
  }

  const calls = each(ferry, (round) => round.calls)
  yield {
    measure: 'JSON-RPC calls per message, in that burst',
    ferry: figure(calls),
    official: theirs((rounds) => each(rounds, (round) => round.calls)),
    target: { text: 'at most 1', met: calls <= 1 },
  }
  const [gas, leastGas] = [each(ferry, (round) => round.gas), each(limit, (round) => round.gas)]
  yield {
    measure: 'Gas per message, in that burst',
    ferry: `${figure(gas)} (${percent(gas / leastGas)} of the limit)`,
    official: theirs((rounds) => each(rounds, (round) => round.gas)),
    limit: figure(leastGas),
    target: { text: 'at most 110%', met: gas <= leastGas * 1.1 },
  }
  const memoryMb = Math.max(...ferry.map((round) => round.memoryMb))
  const redisMb = Math.max(...ferry.map((round) => round.redisMb))
  yield {
    measure: 'Peak memory in that burst, MB',
    ferry: `${figure(memoryMb)}, and ${figure(redisMb)} in Redis`,
    official: theirs((rounds) => total(rounds.map((round) => round.memoryMb))),
    target: { text: 'at most 400', met: memoryMb + redisMb <= 400 },
  }
  if (options.quick) return

  const large = await withTestbed(options, (testbed) =>
    ferryBurst(testbed, { shape, count: LARGE_BURST, phase: 0.5 }),
  )
  const kept = rate([large]) / rate(ferry)
  yield {
    measure: 'Burst of 10,000, messages a second',
    ferry: `${figure(rate([large]))} (${percent(kept)} of the rate for 1,000)`,
    target: { text: 'at least 80%', met: kept >= 0.8 },
  }
  yield {
    measure: 'Peak memory in that burst, MB',
    ferry: `${figure(large.memoryMb)}, and ${figure(large.redisMb)} in Redis`,
    target: { text: 'at most 600', met: large.memoryMb + large.redisMb <= 600 },
  }
}

export async function* otherShapes(options: BenchOptions): AsyncGenerator<Row> {
  for (const shape of [MERKLE_ROOT, MAINNET]) {
    const limit = await inRounds(options, shape, limitBurst)
    const ferry = await inRounds(options, shape, ferryBurst)
    yield rateRow(shape, ferry, limit)
    yield {
      measure: 'JSON-RPC calls per message, in that burst',
      ferry: figure(each(ferry, (round) => round.calls)),
    }
  }
}
