import { setTimeout as sleep } from 'node:timers/promises'
import { type FaultProxy, type Ferry, startDevnet, waitFor } from '@ferry/devnet'
import { figure, percent, type Row } from '../report.ts'
import { type BenchOptions, LATENCY_MS, nodeArgsFor, type Testbed, withTestbed } from '../testbed.ts'
import { cpuSeconds, redisUsage, watchPeakMemory } from '../usage.ts'

const WINDOW_MS = 30_000
/** Long enough for start-up checks, second reads and eager validator polls to be over. */
const SETTLE_MS = 35_000
const BACKLOG = 10_000
const MANY_CHAINS = 50

/** The calls of each poll, which begins by asking for the head, and whether it found a new block. */
function recordPolls(rpc: FaultProxy): { calls: number; newBlock: boolean }[] {
  const polls: ReturnType<typeof recordPolls> = []
  rpc.onCall = ({ method, params }) => {
    if (method === 'eth_getBlockByNumber' && params[0] === 'latest') polls.push({ calls: 0, newBlock: false })
    const poll = polls.at(-1)
    // The wallet's balance, once a minute, is no part of a poll.
    if (!poll || method === 'eth_getBalance') return
    poll.calls++
    poll.newBlock ||= method === 'eth_getLogs'
  }
  return polls
}

async function traffic(testbed: Testbed): Promise<{ calls: number; reads: number }> {
  await sleep(SETTLE_MS)
  testbed.resetCounts()
  await sleep(WINDOW_MS)
  const perSecond = (count: number): number => (count * 1_000) / WINDOW_MS
  return { calls: perSecond(testbed.calls), reads: perSecond(testbed.devnet.bucket.count()) }
}

async function waitingCount(ferry: Ferry): Promise<number> {
  return (await ferry.metrics()).sum('hyperlane_submitter_queue_length', { queue_name: 'prepare_queue' }) ?? 0
}

export async function* idle(options: BenchOptions): AsyncGenerator<Row> {
  yield* await withTestbed(options, async (testbed): Promise<Row[]> => {
    const { devnet, origin, destination } = testbed
    await testbed.startBlocks()
    const unpaid = { type: 'minimum', payment: 1, matchingList: [{ bodyRegex: '^00' }] }
    const ferry = await testbed.startFerry({ gasPaymentEnforcement: [unpaid, { type: 'none' }] })
    const before = await traffic(testbed)
    const polls = recordPolls(testbed.destinationRpc)
    await sleep(WINDOW_MS)
    const most = (newBlock: boolean): number =>
      Math.max(...polls.filter((poll) => poll.newBlock === newBlock).map(({ calls }) => calls))
    const [quiet, busy] = [most(false), most(true)]

    for (const validator of devnet.validators) validator.pause()
    await origin.dispatchMany({ to: destination, count: BACKLOG / 2 })
    await origin.dispatchMany({ to: destination, count: BACKLOG / 2, body: `0x${'00'.repeat(64)}` })
    await waitFor('the backlog to be indexed', async () => (await waitingCount(ferry)) === BACKLOG, {
      timeoutMs: 120_000,
    })
    const after = await traffic(testbed)
    await ferry.stop()
    return [
      {
        measure: 'An idle chain: most calls in a poll, without and with a new block',
        ferry: `${quiet} and ${busy}`,
        target: { text: '1 and 3', met: quiet <= 1 && busy <= 3 },
      },
      {
        measure: 'JSON-RPC calls a second, idle and with 10,000 waiting for signatures or payment',
        ferry: `${figure(before.calls)} and ${figure(after.calls)}`,
        // Two windows can differ by a poll on each chain and a balance.
        target: { text: 'no more', met: after.calls <= before.calls + 0.25 },
      },
      {
        measure: 'Bucket reads a second, with those 10,000 waiting on five validators',
        ferry: figure(after.reads),
        target: { text: 'none per message', met: devnet.bucket.count(/_with_id/) === 0 },
      },
    ]
  })
}

export async function* manyChains(options: BenchOptions): AsyncGenerator<Row> {
  const devnet = await startDevnet({ chains: Array.from({ length: MANY_CHAINS }, () => ({ mining: 1 })) })
  try {
    for (const chain of devnet.chains) (await devnet.proxy(chain)).latencyMs = LATENCY_MS
    const ferry = await devnet.startFerry({ nodeArgs: nodeArgsFor(options) })
    const peakMemory = watchPeakMemory(ferry)
    await sleep(SETTLE_MS)
    const before = {
      ferry: await cpuSeconds(ferry),
      redis: redisUsage(ferry).cpuSeconds,
      at: performance.now(),
    }
    await sleep(WINDOW_MS)
    const [used, redis] = [await cpuSeconds(ferry), redisUsage(ferry)]
    const seconds = (performance.now() - before.at) / 1_000
    const [load, redisLoad] = [(used - before.ferry) / seconds, (redis.cpuSeconds - before.redis) / seconds]
    const memoryMb = peakMemory()
    await ferry.stop()
    yield {
      measure: 'Fifty idle chains, a block a second on each: peak memory, MB',
      ferry: `${figure(memoryMb)}, and ${figure(redis.memoryMb)} in Redis`,
      target: { text: 'at most 500', met: memoryMb + redis.memoryMb <= 500 },
    }
    yield {
      measure: 'Those chains: share of one core',
      ferry: `${percent(load)}, and ${percent(redisLoad)} in Redis`,
      target: { text: 'at most 20%', met: load + redisLoad <= 0.2 },
    }
  } finally {
    await devnet.stop()
  }
}
