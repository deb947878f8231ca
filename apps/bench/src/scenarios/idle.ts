// Counts calls on two chains, first idle and then with 10,000 messages waiting. Half of those wait for the signatures
// of five validators, and half for payment. Each window is 60 s, after 60 s to settle.
import { setTimeout as sleep } from 'node:timers/promises'
import { type Ferry, waitFor } from '@ferry/devnet'
import { figure, type Row } from '../report.ts'
import { type BenchOptions, type Testbed, withTestbed } from '../testbed.ts'

const WINDOW_MS = 60_000
/** Long enough for start-up checks, second reads and eager validator polls to be over. */
const SETTLE_MS = 60_000
const BACKLOG = 10_000
/** A validator whose latest index stands still is asked for its next checkpoint every 30 s. */
const CHECKPOINT_PROBES = 5 * (WINDOW_MS / 30_000 + 1)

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
        measure: 'JSON-RPC calls a second, idle and with 10,000 waiting for signatures or payment',
        ferry: `${figure(before.calls)} and ${figure(after.calls)}`,
      },
      {
        measure: 'Bucket reads a second, with those 10,000 waiting on five validators',
        ferry: figure(after.reads),
        target: { text: 'none per message', met: devnet.bucket.count(/_with_id/) <= CHECKPOINT_PROBES },
      },
    ]
  })
}
