// Quiet: one Ferry follows four chains of each kind, and the worst is shown. Calls are counted for 4 minutes, from a
// minute after the start. Each chain then gets one message, timed from its block to its record. A WebSocket has no
// added latency.
//
// Steady: a paid message goes every 3 s through the mainnet aggregation, under a `minimum` gas policy. Both chains
// have 1 s blocks and `reorgPeriod` 2, and validators sign 2.5 s after the dispatch's block. Calls are counted over
// 40 messages, after 5 to warm up. A separate payment is sent as soon as its dispatch is mined.
import { setMaxListeners } from 'node:events'
import { setInterval, setTimeout as sleep } from 'node:timers/promises'
import { type Chain, type FaultProxy, type Ferry, type SentMessage, startDevnet } from '@ferry/devnet'
import { figure, type Row } from '../report.ts'
import { MAINNET } from '../shapes.ts'
import { type BenchOptions, LATENCY_MS, nodeArgsFor, type Testbed, withTestbed } from '../testbed.ts'

/** A chain counts as quiet after a minute with no message. */
export const QUIET_AFTER_MS = 60_000
/** Longer than the time between any two routine calls but the fee's, so that the window holds its share of each. */
export const QUIET_WINDOW_MS = { full: 240_000, quick: 120_000 }
const BLOCK_SECONDS = [0.25, 2]
/** Each kind of quiet chain runs this many times, since a chain gives only one next message. */
const COPIES = 4
/** The copies' messages are this far apart, so that they meet the polls at every phase. */
const STAGGER_MS = 550

const NEVER_SECONDS = 86_400

export const STEADY = { everyMs: 3_000, signedAfterMs: 2_500, warmUp: 5, messages: 40, gas: 200_000n }

interface QuietChain {
  chain: Chain
  rpc: FaultProxy
  seconds: number
  pushes: boolean
  minedAt: Map<number, number>
}

/** Mines by a timer, since anvil's own counts whole seconds. Returns when each block was asked for. */
function mineEvery(chain: Chain, seconds: number, signal: AbortSignal): Map<number, number> {
  const minedAt = new Map<number, number>()
  const mine = async (): Promise<void> => {
    // With manual mining, a dispatch would mine a block of its own.
    await chain.setMining(NEVER_SECONDS)
    let block = await chain.blockNumber()
    for await (const _ of setInterval(seconds * 1_000, undefined, { signal })) {
      minedAt.set(++block, Date.now())
      await chain.mine()
    }
  }
  mine().catch(() => undefined)
  return minedAt
}

/** From the block that holds a new message to its record. */
async function msUntilSeen(ferry: Ferry, { chain, minedAt }: QuietChain, to: Chain): Promise<number> {
  const { id, blockNumber } = await chain.dispatch({ to })
  const seenAt = await ferry.waitFor('the message to be seen', async () => {
    const { body } = await ferry.get(`/v1/messages/${id}`)
    return (body as { timeline?: { at: number }[] }).timeline?.[0]?.at
  })
  return seenAt - (minedAt.get(blockNumber) ?? Number.NaN)
}

export async function* quiet(options: BenchOptions): AsyncGenerator<Row> {
  const kinds = [false, true].flatMap((pushes) => BLOCK_SECONDS.map((seconds) => ({ seconds, pushes })))
  const specs = kinds.flatMap((kind) => Array.from({ length: COPIES }, () => kind))
  const devnet = await startDevnet({ chains: [{}, ...specs.map(() => ({}))] })
  const mining = new AbortController()
  setMaxListeners(specs.length, mining.signal)
  try {
    const chains = await Promise.all(
      specs.map(async (spec, at): Promise<QuietChain> => {
        const chain = devnet.chains[at + 1] as Chain
        const rpc = Object.assign(await devnet.proxy(chain), { latencyMs: LATENCY_MS })
        await sleep((at % COPIES) * STAGGER_MS)
        return { ...spec, chain, rpc, minedAt: mineEvery(chain, spec.seconds, mining.signal) }
      }),
    )
    const settings = chains.map(({ chain, rpc, seconds, pushes }) => {
      const url = { http: rpc.url, ...(pushes && { webSocket: chain.url.replace('http', 'ws') }) }
      return [chain.name, { rpcUrls: [url], blocks: { estimateBlockTime: seconds } }]
    })
    const ferry = await devnet.startFerry({
      config: { chains: Object.fromEntries(settings) },
      nodeArgs: nodeArgsFor(options),
    })
    await sleep(QUIET_AFTER_MS)
    for (const { rpc } of chains) rpc.resetCounts()
    const windowMs = QUIET_WINDOW_MS[options.quick ? 'quick' : 'full']
    await sleep(windowMs)
    const rates = chains.map(({ rpc }) => (rpc.count() * 1_000) / windowMs)
    const waits = await Promise.all(
      chains.map((chain, at) =>
        sleep((at % COPIES) * STAGGER_MS).then(() => msUntilSeen(ferry, chain, devnet.alpha)),
      ),
    )
    await ferry.stop()
    for (const pushes of [false, true]) {
      const worst = (values: number[]): number[] =>
        BLOCK_SECONDS.map((seconds) =>
          Math.max(
            ...values.filter((_, at) => chains[at]?.pushes === pushes && chains[at].seconds === seconds),
          ),
        )
      const [calls, ms] = [worst(rates), worst(waits)]
      const most = pushes ? { calls: 0.1, ms: 500 } : { calls: 0.6, ms: 2_500 }
      yield {
        measure: `A quiet chain${pushes ? ' with a WebSocket' : ''}, calls a second, with 0.25 s and 2 s blocks`,
        ferry: calls.map(figure).join(' and '),
        target: { text: `at most ${most.calls}`, met: Math.max(...calls) <= most.calls },
      }
      yield {
        measure: 'Its next message is seen after at most, ms',
        ferry: ms.map(figure).join(' and '),
        target: { text: `at most ${figure(most.ms)}`, met: Math.max(...ms) <= most.ms },
      }
    }
  } finally {
    mining.abort()
    await devnet.stop()
  }
}

export const byMethod = ({ counts }: FaultProxy): string =>
  Object.entries(counts)
    .sort(([, a], [, b]) => b - a)
    .map(([method, count]) => `${figure(count / STEADY.messages)} ${method}`)
    .join(', ')

/** How a message's gas is paid for: by its dispatch, or by another transaction once the dispatch is mined. */
type Payment = 'in the dispatch' | 'separately'

async function steadyTraffic(testbed: Testbed, payment: Payment): Promise<Row[]> {
  const { devnet, origin, destination, originRpc, destinationRpc } = testbed
  const recipient = await MAINNET.recipient(testbed)
  await origin.payingHook()
  for (const validator of devnet.validators) validator.delayMs = () => STEADY.signedAfterMs
  await Promise.all([testbed.startBlocks(), origin.setMining(1)])
  const blocks = { reorgPeriod: 2 }
  const ferry = await testbed.startFerry({
    chains: { [origin.name]: { blocks }, [destination.name]: { blocks } },
    gasPaymentEnforcement: [{ type: 'minimum', payment: 1 }],
  })
  const send = async (): Promise<SentMessage> => {
    const request = { to: destination, recipient, body: `0x${'ab'.repeat(64)}` }
    if (payment === 'in the dispatch') return origin.dispatch({ ...request, gas: STEADY.gas })
    const message = await origin.dispatch(request)
    await origin.payForGas(message, STEADY.gas)
    return message
  }
  const sent: Promise<SentMessage>[] = []
  const startedAt = performance.now()
  for (let count = 0; count < STEADY.warmUp + STEADY.messages; count++) {
    // The window holds whole cycles of a stream that is already running.
    if (count === STEADY.warmUp) testbed.resetCounts()
    sent.push(send())
    await sleep(startedAt + (count + 1) * STEADY.everyMs - performance.now())
  }
  const [calls, reads] = [testbed.calls / STEADY.messages, devnet.bucket.count() / STEADY.messages]
  console.error(`Paid ${payment}. Origin: ${byMethod(originRpc)}. Destination: ${byMethod(destinationRpc)}.`)
  await destination.waitForDelivery(await Promise.all(sent))
  await ferry.stop()
  return [
    {
      measure: `Steady traffic, paid ${payment}: JSON-RPC calls a message`,
      ferry: figure(calls),
      target: { text: 'at most 20', met: calls <= 20 },
    },
    {
      measure: `Steady traffic, paid ${payment}: bucket reads a message`,
      ferry: figure(reads),
      target: { text: 'at most 11', met: reads <= 11 },
    },
  ]
}

/** The two runs are mostly idle, so they share their time. */
export async function* steady(options: BenchOptions): AsyncGenerator<Row> {
  const payments: Payment[] = ['in the dispatch', 'separately']
  const runs = payments.map((payment) => withTestbed(options, (testbed) => steadyTraffic(testbed, payment)))
  yield* (await Promise.all(runs)).flat()
}
