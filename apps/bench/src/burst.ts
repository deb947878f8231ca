import { setTimeout as sleep } from 'node:timers/promises'
import { type Child, faults, MULTICALL3, type SentMessage, startOfficialCli } from '@ferry/devnet'
import { encodeFunctionData, type Hex, multicall3Abi } from 'viem'
import { atPhase, type Deliveries, timeDeliveries } from './blocks.ts'
import type { Shape } from './shapes.ts'
import type { Testbed } from './testbed.ts'
import { redisUsage, watchPeakMemory } from './usage.ts'

const LIMIT_BATCH = 25
const CAP_SECONDS = { ferry: 300, official: 60 }
/** Receipts and finality cost calls after the last block, and those count too. */
const FINALITY_WAIT_MS = 3_000
const OFFICIAL_START_MS = 5_000

export interface Burst extends Deliveries {
  calls: number
  memoryMb: number
}

export interface BurstSpec {
  shape: Shape
  count: number
  /** When the burst appears, as a fraction of the destination's block time. */
  phase: number
}

/** The official relayer only follows what is dispatched after it has subscribed. */
export async function startOfficialRelayer({ devnet, originRpc }: Testbed): Promise<Child> {
  const chains = devnet.chains.flatMap(({ name }) => ['--chains', name])
  const relayer = await startOfficialCli(devnet, ['relayer', ...chains])
  await relayer.waitFor('the official relayer to poll', () => originRpc.count('eth_blockNumber') > 0)
  await sleep(OFFICIAL_START_MS)
  return relayer
}

/** The origin's RPC hides the burst until it is dispatched and signed, so the relayer sees all of it at once. */
async function relayBurst(
  testbed: Testbed,
  { shape, count, phase }: BurstSpec,
  start: () => Promise<Child>,
  cap: number,
): Promise<Burst> {
  const { devnet, origin, destination, originRpc } = testbed
  const recipient = await shape.recipient(testbed)
  await testbed.startBlocks()
  const peakMemory = watchPeakMemory(await start())
  const hidden = originRpc.add(faults.staleHead(await origin.blockNumber()))
  await origin.dispatchMany({ to: destination, recipient, count })
  await devnet.waitForCheckpoints()
  for (const validator of devnet.validators) validator.presign()
  await atPhase(destination, phase)

  testbed.resetCounts()
  hidden.remove()
  const deliveries = await timeDeliveries(destination, count, cap)
  if (deliveries.delivered === count) await sleep(FINALITY_WAIT_MS)
  return { ...deliveries, calls: testbed.calls, memoryMb: peakMemory() }
}

export async function ferryBurst(testbed: Testbed, spec: BurstSpec): Promise<Burst & { redisMb: number }> {
  let ferry: Awaited<ReturnType<Testbed['startFerry']>> | undefined
  const start = async (): Promise<Child> => {
    ferry = await testbed.startFerry()
    return ferry
  }
  const burst = await relayBurst(testbed, spec, start, CAP_SECONDS.ferry)
  if (!ferry || burst.delivered < spec.count)
    throw new Error(`Ferry delivered ${burst.delivered} of ${spec.count}.\n${ferry?.tail()}`)
  const redisMb = redisUsage(ferry).memoryMb
  await ferry.stop()
  return { ...burst, redisMb }
}

export async function officialBurst(testbed: Testbed, spec: BurstSpec): Promise<Burst> {
  let relayer: Child | undefined
  const start = async (): Promise<Child> => {
    relayer = await startOfficialRelayer(testbed)
    return relayer
  }
  return relayBurst(testbed, spec, start, CAP_SECONDS.official).finally(() => relayer?.killGroup())
}

function batchesOf(
  { destination: { mailbox } }: Testbed,
  messages: readonly SentMessage[],
  metadata: readonly Hex[],
): Hex[] {
  const calls = messages.map(({ bytes }, at) => ({
    target: mailbox.address,
    allowFailure: false,
    callData: encodeFunctionData({ abi: mailbox.abi, functionName: 'process', args: [metadata[at], bytes] }),
  }))
  return Array.from({ length: Math.ceil(calls.length / LIMIT_BATCH) }, (_, batch) => {
    const args = [calls.slice(batch * LIMIT_BATCH, (batch + 1) * LIMIT_BATCH)] as const
    return encodeFunctionData({ abi: multicall3Abi, functionName: 'aggregate3', args })
  })
}

/** What the chain can take: the same messages in ready-made batches, with no relayer and no added latency. */
export async function limitBurst(testbed: Testbed, { shape, count, phase }: BurstSpec): Promise<Deliveries> {
  const { devnet, origin, destination } = testbed
  const messages = await origin.dispatchMany({
    to: destination,
    recipient: await shape.recipient(testbed),
    count,
  })
  await devnet.waitForCheckpoints()
  const batches = batchesOf(testbed, messages, await shape.metadata(testbed, messages))
  const estimate = BigInt(
    await destination.rpc<Hex>('eth_estimateGas', [{ to: MULTICALL3, data: batches[0] }]),
  )
  await testbed.startBlocks()
  await atPhase(destination, phase)
  const deliveries = timeDeliveries(destination, count, CAP_SECONDS.ferry)
  for (const data of batches)
    await destination.submit({ to: MULTICALL3, data, gas: (estimate * 102n) / 100n })
  const result = await deliveries
  if (result.delivered < count)
    throw new Error(`The limit's batches delivered ${result.delivered} of ${count}.`)
  return result
}
