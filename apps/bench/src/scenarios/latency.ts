import { setTimeout as sleep } from 'node:timers/promises'
import type { SentMessage } from '@ferry/devnet'
import { startOfficialRelayer } from '../burst.ts'
import { figure, median, type Row } from '../report.ts'
import { type BenchOptions, type Rig, withRig } from '../rig.ts'

const SAMPLES = { ferry: 15, official: 7 }
const QUORUM = 3
const FINALITY_MS = 3_000
const DELIVERY_TIMEOUT_MS = 120_000

interface Trip {
  message: SentMessage
  dispatchedAt: number
  /** When its transaction reached the RPC, before the added latency. */
  sentAt: number
}

/** One message at a time. The pauses are uneven, so that they meet the relayer's polls at every phase. */
async function trips(rig: Rig, count: number, restMs: number): Promise<Trip[]> {
  const { origin, destination, destinationRpc } = rig
  const made: Trip[] = []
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

async function quorumToSend(rig: Rig, count: number): Promise<number> {
  const { validators } = rig.devnet
  let draws = 0
  for (const validator of validators) validator.delayMs = () => 1_000 + ((++draws * 617) % 1_000)
  const lags = (await trips(rig, count, 0)).map(({ message, sentAt }) => {
    const published = validators.map(
      (validator) => validator.publishedAt(rig.origin, message.leafIndex ?? -1) ?? Number.POSITIVE_INFINITY,
    )
    return sentAt - (published.sort((a, b) => a - b)[QUORUM - 1] as number)
  })
  return median(lags)
}

/** The calls that lone messages add to those of the same time spent idle. */
async function loneMessage(rig: Rig): Promise<{ calls: number; ms: number }> {
  const idleMs = 10_000
  rig.resetCounts()
  await sleep(idleMs)
  const idleCallsPerMs = rig.calls / idleMs
  rig.resetCounts()
  const startedAt = performance.now()
  const made = await trips(rig, 9, FINALITY_MS)
  const calls = (rig.calls - idleCallsPerMs * (performance.now() - startedAt)) / made.length
  return { calls, ms: median(made.map(({ sentAt, dispatchedAt }) => sentAt - dispatchedAt)) }
}

export async function* latency(options: BenchOptions): AsyncGenerator<Row> {
  const withFerry = <T>(
    config: Parameters<Rig['startFerry']>[0],
    measure: (rig: Rig) => Promise<T>,
  ): Promise<T> =>
    withRig(options, async (rig) => {
      await rig.startBlocks()
      const ferry = await rig.startFerry(config)
      return measure(rig).finally(() => ferry.stop())
    })
  const ours = await withFerry({}, (rig) => quorumToSend(rig, SAMPLES.ferry))
  const theirs = options.quick
    ? undefined
    : await withRig(options, async (rig) => {
        await rig.startBlocks()
        const relayer = await startOfficialRelayer(rig)
        return quorumToSend(rig, SAMPLES.official).finally(() => relayer.killGroup())
      })
  yield {
    measure: 'Quorum published to transaction sent, median, ms',
    ferry: figure(ours),
    official: theirs === undefined ? undefined : figure(theirs),
    target: { text: 'at most 400', met: ours <= 400 },
  }

  const batching = await withFerry({}, loneMessage)
  const single = await withFerry({ chains: { beta: { maxBatchSize: 1 } } }, loneMessage)
  yield { measure: 'A lone message: JSON-RPC calls, up to finality', ferry: figure(batching.calls) }
  yield {
    measure: 'A lone message, signed at once: dispatch to transaction sent, median, ms',
    ferry: `${figure(batching.ms)}, and ${figure(single.ms)} with batching off`,
  }
}
