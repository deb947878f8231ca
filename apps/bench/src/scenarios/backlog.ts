// The synthetic RPC of `history.ts` serves 10,000 messages, and a `minimum` gas policy holds them all. Then 100
// listings with no index come at once. A deny rule then wakes every message, and the run ends when none waits and the
// first are pruned. It reports the longest entry of Redis's `SLOWLOG`, which is wall time, so a busy host lengthens
// it. That target holds at `--scale 10` too.
import { deepStrictEqual } from 'node:assert'
import type { Ferry } from '@ferry/devnet'
import type { Status } from '../../../relayer/src/server/api/v1/types.ts'
import { OldMessages, PRICE, storeCounts } from '../history/old-messages.ts'
import { serveDestinationPast, serveOriginPast } from '../history/synthetic-rpc.ts'
import { figure, type Row, total } from '../report.ts'
import { slowestRow, watchSlowLog } from '../slow-log.ts'
import { type BenchOptions, scaled, type Testbed, withTestbedAfter } from '../testbed.ts'

const BACKLOG = 10_000
const LISTINGS = 100
const PATIENCE = { timeoutMs: 1_800_000, intervalMs: 500 }
/** Nobody sent from here, and no index knows that. */
const NO_SENDER = `0x${'ee'.repeat(20)}`

const countOf = ({ counts }: Status, wanted?: string): number =>
  total(counts.filter(({ state }) => state === (wanted ?? state)).map(({ count }) => count))

const leasesTaken = async (ferry: Ferry): Promise<number> =>
  (await ferry.metrics()).sum('ferry_lease_acquisitions_total') ?? Number.NaN

async function readAtOnce(ferry: Ferry, destination: number): Promise<void> {
  const paths = Array.from({ length: LISTINGS }, () => `/v1/messages?sender=${NO_SENDER}`)
  paths.push(`/list_operations?destination_domain=${destination}`)
  // They take turns, so on a slow host the last would pass the deadline of `ferry.get`.
  const statusOf = async (path: string): Promise<number> => {
    const reply = await fetch(ferry.url + path)
    await reply.arrayBuffer()
    return reply.status
  }
  deepStrictEqual(new Set(await Promise.all(paths.map(statusOf))), new Set([200]))
}

async function measure(testbed: Testbed, count: number): Promise<Row[]> {
  const { origin, destination } = testbed
  const old = new OldMessages(count, origin, destination, destination.recipient.address, 1)
  await storeCounts(origin, old)
  serveOriginPast(testbed.originRpc, origin, old)
  serveDestinationPast(testbed.destinationRpc, destination, old)
  await testbed.startBlocks()
  const ferry = await testbed.launchFerry({
    gasPaymentEnforcement: [{ type: 'minimum', payment: `${PRICE}` }],
    retention: { maxRecords: 0 },
  })
  const slowest = await watchSlowLog(ferry)
  const status = async (): Promise<Status> => (await ferry.get<Status>('/v1/status')).body
  await ferry.waitFor('all to wait', async () => countOf(await status(), 'waiting') === count, PATIENCE)

  const leasesBefore = await leasesTaken(ferry)
  await readAtOnce(ferry, destination.domainId)

  // Any change of the rules wakes them all. This one has them skipped, and then pruned.
  await ferry.post('/v1/deny-rules', { matchingList: [{}] })
  const looks = { all: 0, bad: 0 }
  const isReleased = async (): Promise<boolean> => {
    const [now, health] = await Promise.all([status(), ferry.get('/healthz')])
    looks.all++
    if (health.status !== 200 || now.replicas.length === 0) looks.bad++
    return countOf(now, 'waiting') === 0 && countOf(now) < count
  }
  await ferry.waitFor('all to be woken, and some pruned', isReleased, PATIENCE)
  const lost = (await leasesTaken(ferry)) - leasesBefore
  const rows = [
    slowestRow(`${figure(count)} unpaid messages are indexed, listed and released`, await slowest()),
    {
      measure: `Leases lost in ${LISTINGS} listings at once, and in that release`,
      ferry: `${lost}`,
      target: { text: 'none', met: lost === 0 },
    },
    {
      measure: 'Looks in that release at which `/healthz` failed or no replica was listed',
      ferry: `${looks.bad} of ${looks.all}`,
      target: { text: 'none', met: looks.bad === 0 },
    },
  ]
  await ferry.stop()
  return rows
}

export async function* backlog(options: BenchOptions): AsyncGenerator<Row> {
  const count = scaled(BACKLOG, options)
  yield* await withTestbedAfter(count, options, (testbed) => measure(testbed, count))
}
