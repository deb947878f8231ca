// A first start on a million messages over 100 days, one to a block, so 1% are within `retention`. A `minimum` gas
// policy holds 5%, and the rest are delivered. A synthetic RPC serves them as a node with no archive state would, and
// anvil's blocks follow. Every 1.1 s a real message is sent, through the two kinds of multisig in turn, and timed
// from its block to its delivery's. The run fails unless all the unpaid messages wait, one goes when it is topped up,
// and nothing else old is sent.
import { deepStrictEqual } from 'node:assert'
import { setTimeout as sleep } from 'node:timers/promises'
import type { Hex } from '@ferry/codec'
import { type Ferry, waitFor } from '@ferry/devnet'
import type { MessagePage, Status } from '../../../relayer/src/server/api/v1/types.ts'
import { NewMessages } from '../history/new-messages.ts'
import { OldMessages, PRICE, storeCounts, UNPAID_EVERY } from '../history/old-messages.ts'
import { serveDestinationPast, serveOriginPast } from '../history/synthetic-rpc.ts'
import { figure, type Row, total } from '../report.ts'
import { MERKLE_ROOT } from '../shapes.ts'
import { type BenchOptions, type Testbed, withTestbedAfter } from '../testbed.ts'
import { cpuSeconds, redisUsage, watchPeakMemory } from '../usage.ts'

const MESSAGES = { full: 1_000_000, quick: 100_000 }
const TARGET = { newSeconds: 5, doneSeconds: 600, redisMb: 300 }
const CAP_SECONDS = 1_800
const SAMPLE_MS = 1_000

async function countOf(ferry: Ferry, reason: string): Promise<number> {
  const { counts } = (await ferry.get<Status>('/v1/status')).body
  return total(counts.filter((count) => count.reason === reason).map(({ count }) => count))
}

/** Whether both chains are read to their first block, and no old message has a step left to take. */
async function isDone(ferry: Ferry, old: OldMessages): Promise<boolean> {
  const { chains } = (await ferry.get<Status>('/v1/status')).body
  if (chains.some(({ cursor, backfill, gaps }) => !cursor || backfill.length + gaps.length > 0)) return false
  const { body } = await ferry.get<MessagePage>('/v1/messages?state=pending,ready,submitted,delivered')
  return body.next === null && body.messages.every(({ nonce }) => nonce >= old.count)
}

/** Throws unless the unpaid messages wait, and Ferry has sent the new messages and nothing else. */
async function checkOutcome(testbed: Testbed, ferry: Ferry, old: OldMessages, sent: Hex[]): Promise<void> {
  const { devnet, origin, destination } = testbed
  const half = old.count / UNPAID_EVERY / 2
  const waiting = [await countOf(ferry, 'gas-unpaid'), await countOf(ferry, 'gas-underpaid')]
  deepStrictEqual(waiting, [half, half], `${waiting.join(' and ')} messages wait for a payment`)
  // The oldest message needs the payment that it has, and a proof through the whole tree.
  const oldest = { id: old.ids[0] as Hex, destination: destination.domainId }
  await origin.payForGas(oldest, PRICE / 2n / (await origin.quoteGas(destination, 1n)))
  const owed = [...sent, oldest.id]
  await waitFor('the last deliveries', async () => (await destination.deliveredIds()).length >= owed.length, {
    intervalMs: SAMPLE_MS,
    explain: () => ferry.tail(),
  })
  const { transactions } = await destination.audit(devnet.relayer, old.count + 1)
  deepStrictEqual(transactions.flatMap(({ carried }) => carried).sort(), owed.sort())
}

async function firstStart(testbed: Testbed, count: number): Promise<Row[]> {
  const { origin, destination } = testbed
  // Any later checkpoint proves an old message to this recipient, so one that is sent again would show.
  const recipient = await MERKLE_ROOT.recipient(testbed)
  const old = new OldMessages(count, origin, destination, recipient.address)
  await storeCounts(origin, old)
  serveOriginPast(testbed.originRpc, origin, old)
  serveDestinationPast(testbed.destinationRpc, destination, old)
  const fresh = new NewMessages(testbed, old.tree)
  await fresh.announce()
  await Promise.all([origin.payingHook(), origin.quoteGas(destination, 1n)])
  await testbed.startBlocks()

  const startedAt = performance.now()
  const cpuBefore = process.cpuUsage()
  const elapsed = (): number => (performance.now() - startedAt) / 1_000
  const ferry = await testbed.launchFerry({
    gasPaymentEnforcement: [{ type: 'minimum', payment: `${PRICE}` }],
  })
  const peakMemory = watchPeakMemory(ferry)
  const [sending, watching] = [new AbortController(), new AbortController()]
  const watch = fresh.watchDeliveries(watching.signal)
  const traffic = fresh.send([destination.recipient, recipient], sending.signal)
  let redisMb = 0
  for (let done = false; !done; redisMb = Math.max(redisMb, redisUsage(ferry).memoryMb)) {
    if (elapsed() > CAP_SECONDS) throw new Error(`History was not read in ${CAP_SECONDS} s.\n${ferry.tail()}`)
    await sleep(SAMPLE_MS)
    done = await isDone(ferry, old)
  }
  const [seconds, calls] = [elapsed(), testbed.calls]
  const { user, system } = process.cpuUsage(cpuBefore)
  const cpu = [await cpuSeconds(ferry), redisUsage(ferry).cpuSeconds, (user + system) / 1e6]
  sending.abort()
  await traffic
  await checkOutcome(testbed, ferry, old, [...fresh.sentAt.keys()])
  watching.abort()
  await watch
  const [slowest, ferryMb] = [fresh.slowestSeconds, peakMemory()]
  // A profile is written only when the process ends by itself.
  await ferry.stop()

  const atMost = (limit: number, value: number): Row['target'] => ({
    text: `at most ${limit}`,
    met: value <= limit,
  })
  return [
    {
      measure: `A first start on ${figure(count)} old messages, 5% of them unpaid: the slowest new message, s`,
      ferry: `${figure(slowest)}, of ${fresh.sentAt.size}`,
      target: atMost(TARGET.newSeconds, slowest),
    },
    {
      measure: 'That start: time until it is done, s',
      ferry: figure(seconds),
      target: atMost(TARGET.doneSeconds, seconds),
    },
    {
      measure: 'That start: peak memory of Redis, MB',
      ferry: figure(redisMb),
      target: atMost(TARGET.redisMb, redisMb),
    },
    { measure: 'That start: peak memory of Ferry, MB', ferry: figure(ferryMb) },
    {
      measure: 'That start: CPU time of Ferry, Redis and the synthetic RPC, s',
      ferry: cpu.map(figure).join(', '),
    },
    { measure: 'That start: JSON-RPC calls, those for new messages included', ferry: figure(calls) },
  ]
}

export async function* history(options: BenchOptions): AsyncGenerator<Row> {
  const count = options.quick ? MESSAGES.quick : MESSAGES.full
  yield* await withTestbedAfter(count, options, (testbed) => firstStart(testbed, count))
}
