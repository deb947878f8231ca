import { createHash } from 'node:crypto'
import { setTimeout as sleep } from 'node:timers/promises'
import { type Ferry, faults, type SentMessage, startServer } from '@ferry/devnet'
import { HOSTILE_INPUTS, type HostileInput } from '../hostile-inputs.ts'
import { figure, type Row } from '../report.ts'
import { type BenchOptions, type Testbed, withTestbed } from '../testbed.ts'

/** By the size of their bodies. A block has room for only a few of the largest. */
const FLOODS = { small: { count: 300, perTransaction: 50 }, large: { count: 20, perTransaction: 4 } }
const HONEST = { toWarmUp: 3, measured: 10, everyMs: 1_100 }
/** With its JSON around it, just under the most that Ferry reads. */
const GATEWAY_ANSWER = JSON.stringify({ data: `0x${'ab'.repeat(2 ** 19 - 16)}` })

interface Step {
  state: string
  reason?: string
}

/** Bytes with no pattern, which no regex engine can skip. */
const noise = (seed: number, outputLength: number): string =>
  `0x${createHash('shake256', { outputLength }).update(`${seed}`).digest('hex')}`

/** The longest turn of the event loop is that since the last scrape. */
async function usageOf(ferry: Ferry): Promise<{ cpuMs: number; longestTurnMs: number }> {
  const metrics = await ferry.metrics()
  const ms = (name: string): number => (metrics.sum(name) ?? Number.NaN) * 1_000
  return { cpuMs: ms('process_cpu_seconds_total'), longestTurnMs: ms('nodejs_eventloop_lag_max_seconds') }
}

/** The longest time from a dispatch to its delivery. */
async function sendHonest({ origin, destination }: Testbed, count: number): Promise<number> {
  const send = async (_: unknown, at: number): Promise<number> => {
    await sleep(at * HONEST.everyMs)
    const message = await origin.dispatch({ to: destination })
    const sentAt = performance.now()
    await destination.waitForDelivery(message, { timeoutMs: 120_000 })
    return performance.now() - sentAt
  }
  return Math.max(...(await Promise.all(Array.from({ length: count }, send))))
}

/** Figures mean nothing if the input did not meet the limit that it is named for. */
async function checkOutcome(ferry: Ferry, { id }: SentMessage, wanted: string): Promise<void> {
  await ferry.waitFor(`${wanted} for ${id}`, async () => {
    const { body } = await ferry.get<{ timeline: Step[] }>(`/v1/messages/${id}?live=false`)
    return body.timeline.some(({ state, reason = state }) => reason === wanted)
  })
}

async function measure(testbed: Testbed, input: HostileInput, gateway: string): Promise<Row> {
  const { origin, destination, originRpc } = testbed
  const recipient = await input.recipient(testbed, gateway)
  await testbed.startBlocks()
  const ferry = await testbed.startFerry(input.config?.(recipient))
  await sendHonest(testbed, HONEST.toWarmUp)
  const hidden = originRpc.add(faults.staleHead(await origin.blockNumber()))
  const { count, perTransaction } = FLOODS[input.bodyBytes ? 'large' : 'small']
  const body = (at: number): string => noise(at, input.bodyBytes ?? 64)
  const [first] = await origin.dispatchMany({ to: destination, recipient, count, body, perTransaction })
  const before = await usageOf(ferry)
  hidden.remove()
  const slowestMs = await sendHonest(testbed, HONEST.measured)
  const after = await usageOf(ferry)
  await checkOutcome(ferry, first as SentMessage, input.outcome)
  await ferry.stop()
  const figures = [slowestMs / 1_000, after.longestTurnMs, (after.cpuMs - before.cpuMs) / 1_000]
  return {
    measure: `${input.name}, ${count} times: slowest honest message (s), longest turn (ms), CPU (s)`,
    ferry: figures.map(figure).join(', '),
  }
}

export async function* strangers(options: BenchOptions): AsyncGenerator<Row> {
  const gateway = await startServer((_, response) => response.end(GATEWAY_ANSWER))
  try {
    for (const input of HOSTILE_INPUTS)
      yield await withTestbed(options, (testbed) => measure(testbed, input, gateway.url))
  } finally {
    await gateway.stop()
  }
}
