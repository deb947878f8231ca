// Starts `ferry validator` behind 100,000 leaves, which the synthetic RPC of `history.ts` serves. It writes to a
// folder. Then 40 messages are timed, and its calls are counted for three quiet minutes.
import { existsSync, readdirSync } from 'node:fs'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { account, tempFolder, waitFor } from '@ferry/devnet'
import { OldMessages, storeCounts } from '../history/old-messages.ts'
import { serveOriginPast } from '../history/synthetic-rpc.ts'
import { figure, median, type Row } from '../report.ts'
import { type BenchOptions, nodeArgsFor, scaled, type Testbed, withTestbedAfter } from '../testbed.ts'
import { watchPeakMemory } from '../usage.ts'

const OLD_LEAVES = 100_000
/** The validator's default. */
const POLL_MS = 2_000
const TARGET = { lateMs: 100, callsPerSecond: 0.6, memoryMb: 150, backfillSeconds: 600 }
const QUIET_MS = { full: 180_000, quick: 30_000 }
const SAMPLES = { full: 40, quick: 10 }
const CAP_MS = 1_800_000

/** From each message's block, which is final at once, to its checkpoint's file. They fall evenly over a poll. */
async function latencies(
  { origin, destination }: Testbed,
  path: string,
  first: number,
  samples: number,
): Promise<number[]> {
  const times: number[] = []
  for (let sample = 0; sample < samples; sample++) {
    await sleep((POLL_MS * sample) / samples)
    await origin.dispatch({ to: destination })
    const finalAt = performance.now()
    await waitFor('a checkpoint', () => existsSync(join(path, `${first + sample}_with_id.json`)), {
      intervalMs: 2,
    })
    times.push(performance.now() - finalAt)
  }
  return times
}

async function measure(testbed: Testbed, count: number, options: BenchOptions): Promise<Row[]> {
  const { devnet, origin, destination, originRpc } = testbed
  const size = options.quick ? 'quick' : 'full'
  const old = new OldMessages(count, origin, destination, destination.recipient.address)
  await storeCounts(origin, old)
  serveOriginPast(originRpc, origin, old)

  const path = tempFolder('checkpoints')
  const startedAt = performance.now()
  const validator = await devnet.startFerryValidator({
    origin,
    signer: account('benchmark validator'),
    path,
    config: { interval: undefined },
    nodeArgs: nodeArgsFor(options),
  })
  const peakMemory = watchPeakMemory(validator)
  const isFilled = async (): Promise<boolean> =>
    (await validator.metrics()).sum('hyperlane_backfill_complete') === 1
  await waitFor('the old leaves', isFilled, {
    intervalMs: 1_000,
    timeoutMs: CAP_MS,
    explain: () => validator.tail(),
  })
  const backfillSeconds = (performance.now() - startedAt) / 1_000
  const stored = readdirSync(path).filter((name) => name.endsWith('_with_id.json')).length
  if (stored !== count) throw new Error(`The validator stored ${stored} of ${count} checkpoints.`)

  const times = await latencies(testbed, path, count, SAMPLES[size])
  await origin.setMining(1)
  originRpc.resetCounts()
  await sleep(QUIET_MS[size])
  const calls = (originRpc.count() * 1_000) / QUIET_MS[size]
  const [memoryMb, worstMs] = [peakMemory(), Math.max(...times)]
  await validator.stop()

  const allowedSeconds = (TARGET.backfillSeconds * count) / OLD_LEAVES
  return [
    {
      measure: 'Validator: from a final block to its checkpoint on disk, median and worst',
      ferry: `${figure(median(times))} and ${figure(worstMs)} ms`,
      target: { text: `one poll of 2 s, plus ${TARGET.lateMs} ms`, met: worstMs <= POLL_MS + TARGET.lateMs },
    },
    {
      measure: 'Validator: JSON-RPC calls a second, with a block a second and no message',
      ferry: figure(calls),
      target: { text: `at most ${TARGET.callsPerSecond}`, met: calls <= TARGET.callsPerSecond },
    },
    {
      measure: `Validator: ${figure(count)} old leaves signed on disk`,
      ferry: `${figure(backfillSeconds)} s`,
      target: { text: `at most ${figure(allowedSeconds)} s`, met: backfillSeconds <= allowedSeconds },
    },
    {
      measure: 'Validator: peak memory through all of that',
      ferry: `${figure(memoryMb)} MB`,
      target: { text: `at most ${TARGET.memoryMb} MB`, met: memoryMb <= TARGET.memoryMb },
    },
  ]
}

export async function* validator(options: BenchOptions): AsyncGenerator<Row> {
  const count = scaled(OLD_LEAVES, options)
  yield* await withTestbedAfter(count, options, (testbed) => measure(testbed, count, options))
}
