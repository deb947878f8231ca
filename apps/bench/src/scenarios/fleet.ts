// 70 chains with mainnet block times and `reorgPeriod` 5. Ten of them send each other a message a second in all.
// After 70 s, the fleet is measured for 60 s on one replica, and then for 30 s on two. A day's calls are scaled from
// those windows. The targets for memory and CPU count Redis too.
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import {
  type Chain,
  type Devnet,
  type FaultProxy,
  type Ferry,
  type SentMessage,
  startDevnet,
} from '@ferry/devnet'
import { figure, percent, type Row, total } from '../report.ts'
import { type BenchOptions, LATENCY_MS, nodeArgsFor } from '../testbed.ts'
import { cpuSeconds, redisUsage, watchPeakMemory } from '../usage.ts'

/**
 * How many chains have each block time, in seconds. These are the 78 enabled EVM mainnets of
 * @hyperlane-xyz/registry 26.1.0, scaled to 70.
 */
const CHAINS_BY_BLOCK_TIME: [seconds: number, chains: number][] = [
  [0.2, 1],
  [0.25, 1],
  [0.4, 1],
  [1, 27],
  [2, 23],
  [3, 5],
  [5, 4],
  [10, 2],
  [12, 4],
  [13, 1],
  [150, 1],
]
const BLOCK_TIMES = CHAINS_BY_BLOCK_TIME.flatMap(([seconds, chains]) => Array<number>(chains).fill(seconds))
/** That of 43 of those mainnets. */
const REORG_PERIOD = 5
/** Every seventh chain has traffic, which makes ten with block times from 0.2 to 10 s. */
const BUSY_EVERY = 7
const MESSAGE_EVERY_MS = 1_000
/** A chain counts as quiet after a minute with no message. */
const SETTLE_MS = 70_000
/** Balances and fees are read once a minute, so each is counted once. */
const WINDOW_MS = 60_000
const SHARED_WINDOW_MS = 30_000
const SECONDS_A_DAY = 86_400

/** Anvil's own timer counts whole seconds, so faster chains are mined from here. */
async function makeBlocks(chain: Chain, seconds: number, signal: AbortSignal): Promise<void> {
  if (Number.isInteger(seconds)) return chain.setMining(seconds)
  await chain.setMining('manual')
  const timer = setInterval(() => chain.mine().catch(() => undefined), seconds * 1_000)
  signal.addEventListener('abort', () => clearInterval(timer))
}

/** Each chain sends in turn, to each of the others in turn. */
async function sendTraffic(chains: readonly Chain[], signal: AbortSignal): Promise<SentMessage[]> {
  const sent: Promise<SentMessage>[] = []
  const startedAt = performance.now()
  for (let n = 0; !signal.aborted; n++) {
    const offset = 1 + (Math.floor(n / chains.length) % (chains.length - 1))
    const [from, to] = [n, n + offset].map((at) => chains[at % chains.length]) as [Chain, Chain]
    const message = from.dispatch({ to, body: `Message ${n}`.padEnd(64, '.') })
    // A failure is thrown when the traffic ends.
    message.catch(() => undefined)
    sent.push(message)
    await sleep(startedAt + (n + 1) * MESSAGE_EVERY_MS - performance.now())
  }
  return Promise.all(sent)
}

interface Load {
  /** Shares of one core. */
  replicas: number[]
  redis: number
  callsADay: number
}

/** The first replica runs the built-in Redis. */
async function measure(
  replicas: [Ferry, ...Ferry[]],
  rpcs: readonly FaultProxy[],
  ms: number,
): Promise<Load> {
  const read = async () => ({
    replicas: await Promise.all(replicas.map(cpuSeconds)),
    redis: redisUsage(replicas[0]).cpuSeconds,
    calls: total(rpcs.map((rpc) => rpc.count())),
    at: performance.now(),
  })
  const before = await read()
  await sleep(ms)
  const after = await read()
  const seconds = (after.at - before.at) / 1_000
  return {
    replicas: after.replicas.map((used, at) => (used - (before.replicas[at] ?? 0)) / seconds),
    redis: (after.redis - before.redis) / seconds,
    callsADay: ((after.calls - before.calls) / seconds) * SECONDS_A_DAY,
  }
}

/** Each of the two holds both leases of half the chains. */
async function awaitEvenSpread(replicas: readonly Ferry[]): Promise<void> {
  for (const ferry of replicas)
    await ferry.waitFor(
      'half of the leases',
      async () => (await ferry.metrics()).sum('ferry_lease_held') === BLOCK_TIMES.length,
      { intervalMs: 2_000, timeoutMs: 120_000 },
    )
}

async function* run(devnet: Devnet, options: BenchOptions, stopped: AbortSignal): AsyncGenerator<Row> {
  const rpcs = await Promise.all(devnet.chains.map((chain) => devnet.proxy(chain)))
  for (const server of [...rpcs, devnet.bucket]) server.latencyMs = LATENCY_MS
  await Promise.all(devnet.chains.map((chain, at) => makeBlocks(chain, BLOCK_TIMES[at] ?? 1, stopped)))
  const chains = Object.fromEntries(
    devnet.chains.map(({ name }, at) => [
      name,
      { blocks: { estimateBlockTime: BLOCK_TIMES[at], reorgPeriod: REORG_PERIOD } },
    ]),
  )
  const nodeArgs = nodeArgsFor(options)
  const first = await devnet.startFerry({ config: { chains }, nodeArgs })
  const peakMemory = watchPeakMemory(first)
  const measured = new AbortController()
  const busy = devnet.chains.filter((_, at) => at % BUSY_EVERY === 0)
  const traffic = sendTraffic(busy, AbortSignal.any([stopped, measured.signal]))

  await sleep(SETTLE_MS)
  const alone = await measure([first], rpcs, WINDOW_MS)
  const [memoryMb, redisMb] = [peakMemory(), redisUsage(first).memoryMb]

  const redisUrl = `unix://${join(first.db, 'redis.sock')}`
  const second = await devnet.startFerry({ config: { chains, redisUrl }, nodeArgs })
  await awaitEvenSpread([first, second])
  await sleep(SETTLE_MS)
  const shared = await measure([first, second], rpcs, SHARED_WINDOW_MS)

  // The figures count only if the work was done.
  measured.abort()
  await devnet.waitForDelivery(await traffic, { timeoutMs: 120_000 })
  await second.stop()
  await first.stop()

  const load = total(alone.replicas)
  yield {
    measure: 'A fleet of 70 chains, with a message a second among ten of them: peak memory, MB',
    ferry: `${figure(memoryMb)}, and ${figure(redisMb)} in Redis`,
    target: { text: 'at most 600', met: memoryMb + redisMb <= 600 },
  }
  yield {
    measure: 'That fleet on one replica: share of one core',
    ferry: `${percent(load)}, and ${percent(alone.redis)} in Redis`,
    target: { text: 'at most 50%', met: load + alone.redis <= 0.5 },
  }
  yield {
    measure: 'That fleet on two replicas: share of one core for each',
    ferry: `${shared.replicas.map(percent).join(' and ')}, and ${percent(shared.redis)} in Redis`,
  }
  yield {
    measure: 'That fleet: JSON-RPC calls a day, on one replica and on two',
    ferry: `${figure(alone.callsADay)} and ${figure(shared.callsADay)}`,
  }
}

export async function* fleet(options: BenchOptions): AsyncGenerator<Row> {
  const devnet = await startDevnet({ chains: BLOCK_TIMES.map(() => ({})) })
  const stopping = new AbortController()
  try {
    yield* run(devnet, options, stopping.signal)
  } finally {
    stopping.abort()
    await devnet.stop()
  }
}
