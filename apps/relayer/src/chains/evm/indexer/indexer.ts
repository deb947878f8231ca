import { WakeableSleep } from '@ferry/ism/timing'
import type { IndexerPorts } from '../../../core/chain-driver.ts'
import { gapsIn } from '../../../core/indexing/sequences.ts'
import type { EvmChain } from '../chain.ts'
import { followHeadPushes } from '../head-pushes.ts'
import { HistoryReader } from './history.ts'
import { LogRecorder } from './log-recorder.ts'
import { Tasks } from './tasks.ts'
import { TipFollower } from './tip.ts'

/** Pushes from a chain with very short blocks must not multiply its polls. */
const MIN_PUSH_INTERVAL_MS = 200

/** Chains with one interval poll together, which wakes the process less often. A timer may fire a little early. */
const nextPollAt = (startedAt: number, intervalMs: number): number =>
  (Math.floor((startedAt + Math.min(5, intervalMs / 2)) / intervalMs) + 1) * intervalMs

function wakeOnPushes(
  { config }: EvmChain,
  pause: WakeableSleep,
  signal: AbortSignal,
): Promise<void> | undefined {
  let wokenAt = 0
  let due = false
  const wake = (): void => {
    due = false
    wokenAt = Date.now()
    pause.wake()
  }
  // A push that comes too soon is put off, not dropped: it may be the last for a while.
  const onPush = (): void => {
    if (!due) setTimeout(wake, Math.max(0, wokenAt + MIN_PUSH_INTERVAL_MS - Date.now())).unref()
    due = true
  }
  return config.webSocketUrl ? followHeadPushes(config.webSocketUrl, onPush, signal) : undefined
}

/** Follows the tip, and reads history behind it, until `signal` aborts. */
export async function indexLogs(chain: EvmChain, ports: IndexerPorts, signal: AbortSignal): Promise<void> {
  const { loops, index } = ports
  const recorder = new LogRecorder(chain.sources, index)
  const pauses = { tip: new WakeableSleep(), history: new WakeableSleep() }
  const tasks = new Tasks(chain, ports, signal)
  const tip = new TipFollower(chain, recorder, ports, tasks)
  const history = new HistoryReader(chain, recorder, ports, tasks)
  const followTip = async (): Promise<number> => {
    const startedAt = Date.now()
    const behind = await tip.step()
    if (index.cursor.backfill.length > 0 || gapsIn(index.cursor.runs).length > 0) pauses.history.wake()
    return behind ? 0 : Math.max(0, nextPollAt(startedAt, chain.pollIntervalMs) - Date.now())
  }
  const common = { chain: chain.name, signal }
  await Promise.all([
    loops.run({ ...common, name: 'indexer', pause: pauses.tip, step: followTip }),
    loops.run({ ...common, name: 'backfill', pause: pauses.history, step: () => history.step() }),
    wakeOnPushes(chain, pauses.tip, signal),
  ])
}
