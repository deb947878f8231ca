import { WakeableSleep } from '@ferry/ism/timing'
import type { IndexerPorts } from '../../../core/chain-driver.ts'
import { gapsIn } from '../../../core/indexing/sequences.ts'
import type { Logger } from '../../../support/log.ts'
import type { EvmChain } from '../chain.ts'
import { filterParam } from '../replies.ts'
import { Subscription } from '../subscription.ts'
import { HistoryReader } from './history.ts'
import { LogPushes } from './log-pushes.ts'
import { LogRecorder } from './log-recorder.ts'
import { MIN_PUSH_INTERVAL_MS } from './pace.ts'
import { PacedTip } from './paced-tip.ts'
import { Tasks } from './tasks.ts'
import { TipFollower } from './tip.ts'

/** One way to follow the tip. `step` returns how long to pause, and `pushes` runs the subscription, if there is one. */
interface Following {
  step(): Promise<number>
  pushes?(wake: () => void, signal: AbortSignal): Promise<void>
}

/** Chains with one interval poll together, which wakes the process less often. A timer may fire a little early. */
const nextPollAt = (startedAt: number, intervalMs: number): number =>
  (Math.floor((startedAt + Math.min(5, intervalMs / 2)) / intervalMs) + 1) * intervalMs

/** A call that comes too soon is put off, not dropped: it may be the last for a while. */
function spaced(wake: () => void): () => void {
  let wokenAt = 0
  let due = false
  const wakeNow = (): void => {
    due = false
    wokenAt = Date.now()
    wake()
  }
  return () => {
    if (!due) setTimeout(wakeNow, Math.max(0, wokenAt + MIN_PUSH_INTERVAL_MS - Date.now())).unref()
    due = true
  }
}

function subscriptionTo(
  { name, config }: EvmChain,
  params: unknown[],
  log: Logger,
): Subscription | undefined {
  const url = config.webSocketUrl
  return url ? new Subscription(url, params, log.child({ chain: name })) : undefined
}

/** A poll at the operator's interval, and at each new head that a WebSocket pushes. */
function atInterval(chain: EvmChain, tip: TipFollower, { log }: IndexerPorts): Following {
  const { pollIntervalMs } = chain
  const heads = subscriptionTo(chain, ['newHeads'], log)
  return {
    async step(): Promise<number> {
      const startedAt = Date.now()
      return (await tip.step()) ? 0 : Math.max(0, nextPollAt(startedAt, pollIntervalMs) - Date.now())
    },
    pushes: heads && ((wake, signal) => heads.run(wake, signal)),
  }
}

/** At a pace that follows the traffic. A WebSocket pushes the contracts' logs, so a quiet chain sends nothing. */
function byTraffic(chain: EvmChain, tip: TipFollower, ports: IndexerPorts): Following {
  const logs = subscriptionTo(chain, ['logs', filterParam(chain.sources.filter)], ports.log)
  const pushes = logs && new LogPushes(logs)
  const paced = new PacedTip(chain, tip, ports, pushes)
  const onPush = (wake: () => void) => (log: unknown) => {
    pushes?.notePush(log, Date.now())
    wake()
  }
  return { step: () => paced.step(), pushes: logs && ((wake, signal) => logs.run(onPush(wake), signal)) }
}

/** Follows the tip, and reads history behind it, until `signal` aborts. */
export async function indexLogs(chain: EvmChain, ports: IndexerPorts, signal: AbortSignal): Promise<void> {
  const { loops, index } = ports
  const recorder = new LogRecorder(chain.sources, index)
  const pauses = { tip: new WakeableSleep(), history: new WakeableSleep() }
  const tasks = new Tasks(chain, ports, signal)
  const tip = new TipFollower(chain, recorder, ports, tasks)
  const history = new HistoryReader(chain, recorder, ports, tasks)
  const following = (chain.config.index.intervalMs ? atInterval : byTraffic)(chain, tip, ports)
  const followTip = async (): Promise<number> => {
    const pauseMs = await following.step()
    if (index.cursor.backfill.length > 0 || gapsIn(index.cursor.runs).length > 0) pauses.history.wake()
    return pauseMs
  }
  const common = { chain: chain.name, signal }
  await Promise.all([
    loops.run({ ...common, name: 'indexer', pause: pauses.tip, step: followTip }),
    loops.run({ ...common, name: 'backfill', pause: pauses.history, step: () => history.step() }),
    following.pushes?.(spaced(pauses.tip.wake), signal),
  ])
}
