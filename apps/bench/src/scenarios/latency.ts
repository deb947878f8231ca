// Quorum to transaction: validators sign 1 to 2 s after a dispatch. The time runs from the third signature until
// `eth_sendRawTransaction` reaches the RPC, for 45 messages with Ferry and 7 with the official relayer.
//
// A lone message: nine are sent one at a time, and signed at once. Each takes the same path with batching on or off.
// Its time is mostly the wait for the next look at the origin, so nine samples resolve no small difference. Its calls
// are counted up to finality.
import { setTimeout as sleep } from 'node:timers/promises'
import type { SentMessage } from '@ferry/devnet'
import { startOfficialRelayer } from '../burst.ts'
import { figure, median, type Row } from '../report.ts'
import { type BenchOptions, type Testbed, withTestbed } from '../testbed.ts'

/** Where a signature falls between two polls spreads Ferry's times over 200 ms, so a median needs many. */
const SAMPLES = { ferry: 45, official: 7 }
const QUORUM = 3
const FINALITY_MS = 3_000
const DELIVERY_TIMEOUT_MS = 120_000

interface Sample {
  message: SentMessage
  dispatchedAt: number
  /** When its transaction reached the RPC, before the added latency. */
  sentAt: number
}

/** One message at a time. The pauses are uneven, so that they meet the relayer's polls at every phase. */
async function sendOneByOne(testbed: Testbed, count: number, restMs: number): Promise<Sample[]> {
  const { origin, destination, destinationRpc } = testbed
  const made: Sample[] = []
  for (let sample = 0; sample < count; sample++) {
    let sentAt = Number.NaN
    destinationRpc.onCall = ({ method }) => {
      if (method === 'eth_sendRawTransaction' && Number.isNaN(sentAt)) sentAt = performance.now()
    }
    await sleep((sample * 389) % 1_000)
    const message = await origin.dispatch({ to: destination, body: `Message ${sample}`.padEnd(64, '.') })
    const dispatchedAt = performance.now()
    await destination.waitForDelivery(message, { timeoutMs: DELIVERY_TIMEOUT_MS })
    await sleep(restMs)
    made.push({ message, dispatchedAt, sentAt })
  }
  return made
}

async function quorumToSend(testbed: Testbed, count: number): Promise<number> {
  const { validators } = testbed.devnet
  let draws = 0
  for (const validator of validators) validator.delayMs = () => 1_000 + ((++draws * 617) % 1_000)
  const lags = (await sendOneByOne(testbed, count, 0)).map(({ message, sentAt }) => {
    const published = validators.map(
      (validator) =>
        validator.publishedAt(testbed.origin, message.leafIndex ?? -1) ?? Number.POSITIVE_INFINITY,
    )
    return sentAt - (published.sort((a, b) => a - b)[QUORUM - 1] as number)
  })
  return median(lags)
}

/** The calls that lone messages add to those of the same time spent idle. */
async function loneMessage(testbed: Testbed): Promise<{ calls: number; ms: number }> {
  const idleMs = 10_000
  testbed.resetCounts()
  await sleep(idleMs)
  const idleCallsPerMs = testbed.calls / idleMs
  testbed.resetCounts()
  const startedAt = performance.now()
  const made = await sendOneByOne(testbed, 9, FINALITY_MS)
  const calls = (testbed.calls - idleCallsPerMs * (performance.now() - startedAt)) / made.length
  return { calls, ms: median(made.map(({ sentAt, dispatchedAt }) => sentAt - dispatchedAt)) }
}

export async function* latency(options: BenchOptions): AsyncGenerator<Row> {
  const withFerry = <T>(
    config: Parameters<Testbed['startFerry']>[0],
    measure: (testbed: Testbed) => Promise<T>,
  ): Promise<T> =>
    withTestbed(options, async (testbed) => {
      await testbed.startBlocks()
      const ferry = await testbed.startFerry(config)
      return measure(testbed).finally(() => ferry.stop())
    })
  const ours = await withFerry({}, (testbed) => quorumToSend(testbed, SAMPLES.ferry))
  const theirs = options.quick
    ? undefined
    : await withTestbed(options, async (testbed) => {
        await testbed.startBlocks()
        const relayer = await startOfficialRelayer(testbed)
        return quorumToSend(testbed, SAMPLES.official).finally(() => relayer.killGroup())
      })
  yield {
    measure: 'Quorum published to transaction sent, median, ms',
    ferry: figure(ours),
    official: theirs === undefined ? undefined : figure(theirs),
    target: { text: 'at most 250', met: ours <= 250 },
  }

  const batching = await withFerry({}, loneMessage)
  const single = await withFerry({ chains: { beta: { maxBatchSize: 1 } } }, loneMessage)
  yield { measure: 'A lone message: JSON-RPC calls, up to finality', ferry: figure(batching.calls) }
  yield {
    measure: 'A lone message, signed at once: dispatch to transaction sent, median, ms',
    ferry: `${figure(batching.ms)}, and ${figure(single.ms)} with batching off`,
  }
}
