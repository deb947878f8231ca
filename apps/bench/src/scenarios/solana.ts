// One burst each way between anvil and the devnet's Solana, which has a block every 400 ms and finality after 32.
// That runs in this process and has no limit on a block's size, so the rates are not a network's. A burst from Solana
// is already final when it is revealed. Calls are counted until 16 s after the last delivery.
import { setTimeout as sleep } from 'node:timers/promises'
import { type Devnet, type FaultProxy, faults, type SentMessage, startDevnet } from '@ferry/devnet'
import { figure, type Row } from '../report.ts'
import { type BenchOptions, LATENCY_MS, nodeArgsFor } from '../testbed.ts'

const BURST = 1_000
/** Solana's own pace. */
const CLUSTER = { slotMs: 400, finalityDepth: 32 }
const IDLE_AFTER_START_MS = 1_500
/** Following a delivery to finality costs calls too. */
const FINALITY_WAIT_MS = CLUSTER.slotMs * CLUSTER.finalityDepth + 3_000
const DELIVERY_WAIT = { timeoutMs: 300_000, intervalMs: 100 }

/** Dispatches a burst that the origin's RPC does not show until `reveal`. */
type HiddenBurst = (
  devnet: Devnet,
  evmRpc: FaultProxy,
) => Promise<{ messages: SentMessage[]; reveal(): void }>

const toSolana: HiddenBurst = async ({ alpha, solana }, evmRpc) => {
  const hidden = evmRpc.add(faults.staleHead(await alpha.blockNumber()))
  return { messages: await alpha.dispatchMany({ to: solana, count: BURST }), reveal: hidden.remove }
}

const fromSolana: HiddenBurst = async ({ alpha, solana }) => {
  await alpha.setMining(1)
  solana.node.stalledAt = solana.slot()
  solana.advance()
  const reveal = (): void => {
    solana.node.stalledAt = undefined
  }
  return { messages: await solana.dispatchMany({ to: alpha, count: BURST }), reveal }
}

async function* measure(options: BenchOptions, direction: string, burst: HiddenBurst): AsyncGenerator<Row> {
  const devnet = await startDevnet({ solana: [CLUSTER] })
  try {
    const evmRpc = await devnet.proxy(devnet.alpha)
    const solanaRpc = await devnet.proxy(devnet.solana)
    for (const server of [evmRpc, solanaRpc, devnet.bucket]) server.latencyMs = LATENCY_MS
    const env = { HYP_RELAYCHAINS: 'alpha,solana' }
    const ferry = await devnet.startFerry({ env, nodeArgs: nodeArgsFor(options) })
    await sleep(IDLE_AFTER_START_MS)
    const { messages, reveal } = await burst(devnet, evmRpc)
    await devnet.waitForCheckpoints()
    for (const validator of devnet.validators) validator.presign()

    for (const rpc of [evmRpc, solanaRpc]) rpc.resetCounts()
    const startedAt = performance.now()
    reveal()
    await devnet.waitForDelivery(messages, DELIVERY_WAIT)
    const seconds = (performance.now() - startedAt) / 1_000
    await sleep(FINALITY_WAIT_MS)
    await ferry.stop()

    yield { measure: `Burst of 1,000, ${direction}, messages a second`, ferry: figure(BURST / seconds) }
    yield {
      measure: 'JSON-RPC calls per message, in that burst',
      ferry: `${figure(solanaRpc.count() / BURST)} on Solana, and ${figure(evmRpc.count() / BURST)} on EVM`,
    }
  } finally {
    await devnet.stop()
  }
}

export async function* solana(options: BenchOptions): AsyncGenerator<Row> {
  yield* measure(options, 'EVM to Solana', toSolana)
  yield* measure(options, 'Solana to EVM', fromSolana)
}
