// Quiet memory: both chains have 1 s blocks, and `/metrics` and `/healthz` are read every 3 s for the first two
// minutes of the process. A second Ferry also answers `/v1/status` that often.
//
// Start to delivery: one message is dispatched and signed, and an empty Redis is running. Ferry and the baseline
// release are started in turn, seven times each, and their medians are compared.
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { REPOSITORY_ROOT } from '@ferry/devnet'
import { timeDeliveries } from '../blocks.ts'
import { figure, median, percent, type Row } from '../report.ts'
import { type BenchOptions, type Testbed, withTestbed } from '../testbed.ts'
import { redisUsage, watchPeakMemory } from '../usage.ts'

/** The release that a start is compared with, since a time in seconds says more of the machine than of Ferry. */
const BASELINE = 'be6e107'
const STARTS = 7
const CAP_SECONDS = 60
/** Memory peaks about 100 s after a start, when V8 first compacts an idle heap. */
const QUIET = { forMs: 120_000, askedEveryMs: 3_000 }
const QUIET_AFTER_MS = 15_000
const MONITORING = ['/metrics', '/healthz']

function baselineEntry(): string {
  const releases: { name: string; commit: string }[] = JSON.parse(
    readFileSync(join(REPOSITORY_ROOT, 'test/released/releases.json'), 'utf8'),
  )
  const release = releases.find(({ commit }) => commit.startsWith(BASELINE))
  if (!release) throw new Error(`test/released/releases.json does not list ${BASELINE}.`)
  return join(REPOSITORY_ROOT, '.tools/released', release.name, 'apps/relayer/bin/ferry.js')
}

/** Of a Ferry whose `paths` are asked for all the while. */
async function peakMemoryMb(
  testbed: Testbed,
  paths: readonly string[],
): Promise<{ ferry: number; redis: number }> {
  const ferry = await testbed.launchFerry()
  const peakMemory = watchPeakMemory(ferry)
  for (
    const until = performance.now() + QUIET.forMs;
    performance.now() < until;
    await sleep(QUIET.askedEveryMs)
  )
    for (const path of paths) {
      const { status } = await ferry.get(path)
      if (status !== 200) throw new Error(`${path} answered ${status}.`)
    }
  const peak = { ferry: peakMemory(), redis: redisUsage(ferry).memoryMb }
  await ferry.stop()
  return peak
}

async function quietMemory(testbed: Testbed): Promise<Row[]> {
  await Promise.all([testbed.startBlocks(), testbed.origin.setMining(1)])
  const [monitored, administered] = await Promise.all([
    peakMemoryMb(testbed, MONITORING),
    peakMemoryMb(testbed, [...MONITORING, '/v1/status']),
  ])
  return [
    {
      measure: 'Peak memory on two quiet chains, MB',
      ferry: `${figure(monitored.ferry)}, and ${figure(monitored.redis)} in Redis`,
      target: { text: 'at most 120 in Ferry', met: monitored.ferry <= 120 },
    },
    { measure: 'The same with the admin API in use, MB', ferry: figure(administered.ferry) },
  ]
}

/** The destination mines each transaction at once, so the time is all the relayer's. */
async function secondsToFirstDelivery(testbed: Testbed, entry?: string): Promise<number> {
  const { devnet, origin, destination } = testbed
  const redis = await devnet.startRedis()
  await origin.dispatch({ to: destination })
  await devnet.waitForCheckpoints()
  const [{ delivered, seconds }, ferry] = await Promise.all([
    timeDeliveries(destination, 1, CAP_SECONDS),
    devnet.startFerry({ config: { redisUrl: redis.url }, entry, ready: false }),
  ])
  if (delivered === 0) throw new Error(`Nothing was delivered.\n${ferry.tail()}`)
  return seconds
}

async function startTime(options: BenchOptions): Promise<Row> {
  const baseline = baselineEntry()
  const [ours, released]: [number[], number[]] = [[], []]
  for (let start = 0; start < STARTS; start++) {
    released.push(await withTestbed(options, (testbed) => secondsToFirstDelivery(testbed, baseline)))
    ours.push(await withTestbed(options, secondsToFirstDelivery))
  }
  const share = median(ours) / median(released)
  return {
    measure: 'Process start to the first delivery, with Redis running, median, s',
    ferry: `${figure(median(ours))} (${percent(share)} of the ${figure(median(released))} of ${BASELINE})`,
    target: { text: 'at most 55%', met: share <= 0.55 },
  }
}

/** The quiet relayers take next to no CPU once they have started, so the starts are timed meanwhile. */
export async function* footprint(options: BenchOptions): AsyncGenerator<Row> {
  const [memory, start] = await Promise.all([
    withTestbed(options, quietMemory),
    sleep(QUIET_AFTER_MS).then(() => startTime(options)),
  ])
  yield* [...memory, start]
}
