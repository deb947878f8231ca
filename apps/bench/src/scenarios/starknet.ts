// This takes 10 minutes, and is left out unless `starknet-devnet` is installed. The chain has a block every 2 s, one
// for each transaction, and `reorgPeriod` 1. It is quiet and then has steady traffic, both as in `ordinary.ts`, but
// unpaid and through the message-id multisig.
import { setTimeout as sleep } from 'node:timers/promises'
import { type Devnet, type FaultProxy, type SentMessage, startDevnet } from '@ferry/devnet'
import { figure, type Row } from '../report.ts'
import { type BenchOptions, LATENCY_MS, nodeArgsFor } from '../testbed.ts'
import { byMethod, QUIET_AFTER_MS, QUIET_WINDOW_MS, STEADY } from './ordinary.ts'

const BLOCK_SECONDS = 2
const MOST_QUIET_CALLS = 0.6

type Send = (devnet: Devnet) => Promise<SentMessage>

const body = `0x${'ab'.repeat(64)}`
const DIRECTIONS: Record<string, Send> = {
  'EVM to Starknet': ({ alpha, starknet }) => alpha.dispatch({ to: starknet, body }),
  'Starknet to EVM': ({ alpha, starknet }) => starknet.dispatch({ to: alpha, body }),
}

async function steadyTraffic(devnet: Devnet, rpcs: [FaultProxy, FaultProxy], send: Send): Promise<string> {
  const sent: Promise<SentMessage>[] = []
  const startedAt = performance.now()
  for (let count = 0; count < STEADY.warmUp + STEADY.messages; count++) {
    if (count === STEADY.warmUp) for (const rpc of rpcs) rpc.resetCounts()
    sent.push(send(devnet))
    await sleep(startedAt + (count + 1) * STEADY.everyMs - performance.now())
  }
  const [onStarknet, onEvm] = rpcs.map((rpc) => figure(rpc.count() / STEADY.messages))
  console.error(`Starknet: ${byMethod(rpcs[0])}. EVM: ${byMethod(rpcs[1])}.`)
  await devnet.waitForDelivery(await Promise.all(sent))
  return `${onStarknet} on Starknet, and ${onEvm} on EVM`
}

export async function* starknet(options: BenchOptions): AsyncGenerator<Row> {
  const { isNodeInstalled } = await import('@ferry/devnet/starknet')
  if (!isNodeInstalled()) {
    console.error('Starknet is left out, because it needs starknet-devnet. `npm run test:nodes` builds that.')
    return
  }
  const devnet = await startDevnet({ starknet: {} })
  try {
    const [starknetRpc, evmRpc] = [await devnet.proxy(devnet.starknet), await devnet.proxy(devnet.alpha)]
    for (const server of [starknetRpc, evmRpc, devnet.bucket]) server.latencyMs = LATENCY_MS
    for (const validator of devnet.validators) validator.delayMs = STEADY.signedAfterMs
    await devnet.alpha.setMining(1)
    devnet.starknet.setBlockInterval(BLOCK_SECONDS * 1_000)
    const chains = {
      alpha: { blocks: { reorgPeriod: 2 } },
      stark: { blocks: { reorgPeriod: 1, estimateBlockTime: BLOCK_SECONDS } },
    }
    const env = { HYP_RELAYCHAINS: 'alpha,stark' }
    const ferry = await devnet.startFerry({ config: { chains }, env, nodeArgs: nodeArgsFor(options) })

    await sleep(QUIET_AFTER_MS)
    starknetRpc.resetCounts()
    const windowMs = QUIET_WINDOW_MS[options.quick ? 'quick' : 'full']
    await sleep(windowMs)
    const rate = (starknetRpc.count() * 1_000) / windowMs
    yield {
      measure: 'A quiet Starknet chain, calls a second',
      ferry: figure(rate),
      target: { text: `at most ${MOST_QUIET_CALLS}`, met: rate <= MOST_QUIET_CALLS },
    }
    for (const [direction, send] of Object.entries(DIRECTIONS)) {
      yield {
        measure: `Steady traffic, ${direction}: JSON-RPC calls a message`,
        ferry: await steadyTraffic(devnet, [starknetRpc, evmRpc], send),
      }
    }
    await ferry.stop()
  } finally {
    await devnet.stop()
  }
}
