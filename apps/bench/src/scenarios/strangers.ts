// A stranger's messages go to one recipient, and are revealed at once. An honest message to another recipient is then
// sent every 1.1 s, ten times, and timed from its dispatch to its delivery. The longest turn and the CPU are Ferry's
// own metrics over that time. `hostile-inputs.ts` has the inputs.
//
// Long reverts delay others most, as each failing call is simulated in a batch and then alone. Large bodies that are
// delivered fill the destination's blocks.
//
// A last run gives all the floods to one Ferry, until each is stored and its first message judged, and reports the
// longest entry of Redis's `SLOWLOG`. `--quick` makes only that run.
import { createHash } from 'node:crypto'
import { setTimeout as sleep } from 'node:timers/promises'
import { type Contract, type Ferry, faults, type SentMessage, startServer } from '@ferry/devnet'
import type { Status } from '../../../relayer/src/server/api/v1/types.ts'
import { HOSTILE_INPUTS, type HostileInput } from '../hostile-inputs.ts'
import { figure, type Row, total } from '../report.ts'
import { slowestRow, watchSlowLog } from '../slow-log.ts'
import { type BenchOptions, scaled, type Testbed, withTestbed } from '../testbed.ts'

/** By the size of their bodies. A block has room for only a few of the largest. */
const FLOODS = { small: { count: 300, perTransaction: 50 }, large: { count: 20, perTransaction: 4 } }
const HONEST = { toWarmUp: 3, measured: 10, everyMs: 1_100 }
const PATIENCE = { timeoutMs: 600_000, intervalMs: 250 }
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
  await ferry.waitFor(
    `${wanted} for ${id}`,
    async () => {
      const { body } = await ferry.get<{ timeline?: Step[] }>(`/v1/messages/${id}?live=false`)
      return body.timeline?.some(({ state, reason = state }) => reason === wanted)
    },
    PATIENCE,
  )
}

interface Flood {
  count: number
  first: SentMessage
  /** Until this is called, the origin's RPC shows none of it. */
  reveal(): void
}

async function sendFlood(
  { origin, destination, originRpc }: Testbed,
  input: HostileInput,
  recipient: Contract,
  options: BenchOptions,
): Promise<Flood> {
  const hidden = originRpc.add(faults.staleHead(await origin.blockNumber()))
  const { count: usual, perTransaction } = FLOODS[input.bodyBytes ? 'large' : 'small']
  const count = scaled(usual, options)
  const body = (at: number): string => noise(at, input.bodyBytes ?? 64)
  const sent = await origin.dispatchMany({ to: destination, recipient, count, body, perTransaction })
  const first = sent[0] as SentMessage
  await input.afterwards?.(origin, first, options.scale)
  return { count, first, reveal: () => hidden.remove() }
}

async function alone(
  testbed: Testbed,
  input: HostileInput,
  gateway: string,
  options: BenchOptions,
): Promise<Row> {
  const recipient = await input.recipient(testbed, gateway)
  await testbed.startBlocks()
  const ferry = await testbed.startFerry(input.config?.(recipient))
  const slowestScript = await watchSlowLog(ferry)
  await sendHonest(testbed, HONEST.toWarmUp)
  const { count, first, reveal } = await sendFlood(testbed, input, recipient, options)
  const before = await usageOf(ferry)
  reveal()
  const slowestMs = await sendHonest(testbed, HONEST.measured)
  const after = await usageOf(ferry)
  await checkOutcome(ferry, first, input.outcome)
  const script = await slowestScript()
  await ferry.stop()
  const figures = [slowestMs / 1_000, after.longestTurnMs, (after.cpuMs - before.cpuMs) / 1_000, script.ms]
  return {
    measure: `${input.name}, ${count} times: slowest honest message (s), longest turn (ms), CPU (s), slowest script (ms)`,
    ferry: figures.map(figure).join(', '),
    target: slowestRow(input.name, script).target,
  }
}

/** One Ferry gets every flood in turn, and is still busy with the earlier ones. Only Redis is measured. */
async function together(testbed: Testbed, gateway: string, options: BenchOptions): Promise<Row> {
  const targets: { input: HostileInput; recipient: Contract }[] = []
  for (const input of HOSTILE_INPUTS)
    targets.push({ input, recipient: await input.recipient(testbed, gateway) })
  await testbed.startBlocks()
  const configs = targets.map(({ input, recipient }) => input.config?.(recipient))
  const ferry = await testbed.startFerry(Object.assign({}, ...configs))
  const slowestScript = await watchSlowLog(ferry)
  const outcomes: (() => Promise<void>)[] = []
  let sent = 0
  const isStored = async (): Promise<boolean> =>
    total((await ferry.get<Status>('/v1/status')).body.counts.map(({ count }) => count)) === sent
  for (const { input, recipient } of targets) {
    const { count, first, reveal } = await sendFlood(testbed, input, recipient, options)
    await ferry.waitFor('the earlier floods to be stored', isStored, PATIENCE)
    reveal()
    sent += count
    outcomes.push(() => checkOutcome(ferry, first, input.outcome))
  }
  await ferry.waitFor('the last flood to be stored', isStored, PATIENCE)
  for (const reached of outcomes) await reached()
  const row = slowestRow(`Every flood of a stranger, ${figure(sent)} messages in all`, await slowestScript())
  await ferry.stop()
  return row
}

export async function* strangers(options: BenchOptions): AsyncGenerator<Row> {
  const gateway = await startServer((_, response) => response.end(GATEWAY_ANSWER))
  try {
    for (const input of options.quick ? [] : HOSTILE_INPUTS)
      yield await withTestbed(options, (testbed) => alone(testbed, input, gateway.url, options))
    yield await withTestbed(options, (testbed) => together(testbed, gateway.url, options))
  } finally {
    await gateway.stop()
  }
}
