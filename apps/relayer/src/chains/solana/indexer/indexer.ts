import { WakeableSleep } from '@ferry/ism/timing'
import type { IndexerPorts } from '../../../core/chain-driver.ts'
import { gapsIn } from '../../../core/indexing/sequences.ts'
import type { SolanaChain } from '../chain.ts'
import { Backfill } from './backfill.ts'
import { GapFiller } from './gap-filler.ts'
import { TipFollower } from './tip.ts'

/** A quiet chain is polled just under once in two seconds, and one with recent messages about once a slot. */
const QUIET_POLL_MS = 2_200
const BUSY_POLL_MS = 500
const BUSY_FOR_MS = 3_000
/** Longer pauses end early, on a beat that all idle loops share. That would raise the rate of calls. */
const LONGEST_EXACT_PAUSE_MS = 999

const pollPeriodMs = (configuredMs: number | undefined, sinceNewsMs: number): number =>
  configuredMs ?? (sinceNewsMs < BUSY_FOR_MS ? BUSY_POLL_MS : QUIET_POLL_MS)

/** Follows the finalized tip, and fills in what lies behind it, until `signal` aborts. */
export async function indexAccounts(
  chain: SolanaChain,
  ports: IndexerPorts,
  signal: AbortSignal,
): Promise<void> {
  const { loops, index } = ports
  const tip = new TipFollower(chain, ports)
  const backfill = new Backfill(chain, index)
  const gaps = new GapFiller(chain, ports)
  const pauses = { backfill: new WakeableSleep(), gaps: new WakeableSleep() }
  let dueAt = 0
  let newsAt = 0
  const followTip = async (): Promise<number> => {
    const startedAt = Date.now()
    if (startedAt >= dueAt) {
      chain.rpc.pool.review(startedAt - chain.slots.finalized.changedAt - 2 * QUIET_POLL_MS)
      if (await tip.step()) newsAt = startedAt
      dueAt = startedAt + pollPeriodMs(chain.config.index.intervalMs, startedAt - newsAt)
      if (index.cursor.backfill.length > 0) pauses.backfill.wake()
      if (gapsIn(index.cursor.runs).length > 0) pauses.gaps.wake()
    }
    return Math.min(LONGEST_EXACT_PAUSE_MS, Math.max(0, dueAt - Date.now()))
  }
  const common = { chain: chain.name, signal }
  await Promise.all([
    loops.run({ ...common, name: 'indexer', step: followTip }),
    loops.run({ ...common, name: 'backfill', pause: pauses.backfill, step: () => backfill.step() }),
    loops.run({ ...common, name: 'gap filler', pause: pauses.gaps, step: () => gaps.step() }),
  ])
}
