// Two starts, each timed to a merkle-root delivery. One has a million leaves, written straight into the hook's
// storage and, through Ferry's store, into Redis. Its time includes starting Redis and loading its file. The other
// has an empty Redis and 5,000 blocks of history, which the RPC serves 10 to a query.
import { faults } from '@ferry/devnet'
import { timeDeliveries } from '../blocks.ts'
import { growHook, publishCheckpoint, storeLeaves } from '../million-leaves.ts'
import { figure, type Row } from '../report.ts'
import { MERKLE_ROOT } from '../shapes.ts'
import { type BenchOptions, type Testbed, withTestbed } from '../testbed.ts'
import { redisUsage } from '../usage.ts'

const CAP_SECONDS = 300
const HISTORY = { stretches: 20, blocks: 250, messages: 100, blocksPerQuery: 10 }

async function restartWithMillionLeaves(testbed: Testbed): Promise<Row> {
  const { devnet, origin, destination } = testbed
  const recipient = await MERKLE_ROOT.recipient(testbed)
  for (const validator of devnet.validators) validator.pause()
  const tree = await growHook(origin)
  const chains = { alpha: { index: { from: await origin.blockNumber() } } }
  const first = await testbed.startFerry({ chains })
  await first.stop()
  const config = { chains, db: first.db }
  const host = await testbed.launchFerry({ ...config, roles: 'api' })
  await storeLeaves(host, origin)
  await host.stop()

  const message = await origin.dispatch({ to: destination, recipient })
  const later = await origin.dispatch({ to: 404 })
  for (const { id } of [message, later]) tree.append(id)
  await publishCheckpoint(testbed, tree, later)
  await testbed.startBlocks()
  const [{ seconds }, ferry] = await Promise.all([
    timeDeliveries(destination, 1, CAP_SECONDS),
    testbed.launchFerry(config),
  ])
  return {
    measure: 'A million leaves stored: process start to the first merkle-root delivery, s',
    ferry: `${figure(seconds)}, with ${figure(redisUsage(ferry).memoryMb)} MB in Redis`,
    target: { text: 'at most 5', met: seconds <= 5 },
  }
}

async function startWithLongHistory(testbed: Testbed): Promise<Row> {
  const { devnet, origin, destination, originRpc } = testbed
  const recipient = await MERKLE_ROOT.recipient(testbed)
  const oldest = await origin.dispatch({ to: destination })
  for (let stretch = 0; stretch < HISTORY.stretches; stretch++) {
    await origin.dispatchMany({ to: 404, count: HISTORY.messages })
    await origin.mine(HISTORY.blocks)
  }
  await devnet.waitForCheckpoints()
  originRpc.add(faults.logRangeLimit(HISTORY.blocksPerQuery))
  await testbed.startBlocks()

  const startedAt = performance.now()
  const secondsUntil = async (message: { id: `0x${string}` }): Promise<number> => {
    await destination.waitForDelivery(message, { timeoutMs: CAP_SECONDS * 1_000 })
    return (performance.now() - startedAt) / 1_000
  }
  await testbed.startFerry()
  const [fresh, backfilled] = await Promise.all([
    origin.dispatch({ to: destination, recipient }).then(secondsUntil),
    secondsUntil(oldest),
  ])
  return {
    measure:
      'An empty Redis and 5,000 blocks of history, 10 to a query: start to a new merkle-root delivery, and to the oldest message, s',
    ferry: `${figure(fresh)} and ${figure(backfilled)}`,
    target: { text: 'the new one first', met: fresh < backfilled },
  }
}

export async function* coldStart(options: BenchOptions): AsyncGenerator<Row> {
  yield await withTestbed(options, restartWithMillionLeaves)
  yield await withTestbed(options, startWithLongHistory)
}
