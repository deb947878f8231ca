import { keepsTime } from '../chains/evm/cadence.ts'
import type { Chain } from '../chains/evm/chain.ts'
import type { LoopStatus } from '../support/loops.ts'
import type { Context } from './context.ts'

const MIN_FROZEN_MS = 30_000
const FROZEN_BLOCKS = 20
/** A finality tag moves in steps of many minutes. */
const TAG_FROZEN_MS = 3_600_000

/**
 * `idle` has had no block lately, but makes blocks only on demand. `frozen` makes them by the clock and has
 * stopped. `standby` is followed by another replica.
 */
export type ChainStatus = 'live' | 'idle' | 'frozen' | 'unreachable' | 'standby'

export interface ChainHealth {
  name: string
  status: ChainStatus
  problem?: string
}

export interface Health {
  healthy: boolean
  /** Why Redis does not answer. */
  redis?: string
  chains: ChainHealth[]
  loops: LoopStatus[]
}

export function chainHealth(
  chain: Chain,
  { network }: Context,
  loops: readonly LoopStatus[],
  now: number,
): ChainHealth {
  const { name, settled, latest, config } = chain
  const indexer = loops.find((loop) => loop.chain === name && loop.name === 'indexer')
  const problem = network.problem(config.domainId) ?? indexer?.error
  if (problem) return { name, status: 'unreachable', problem }
  if (!indexer) return { name, status: 'standby' }
  // Only time in which the head was asked for counts: this replica may just have taken over.
  const quietMs = Math.min(now, settled.answeredAt) - settled.changedAt
  const lateMs = settled === latest ? Math.max(5_000, 3 * config.blockTimeMs) : TAG_FROZEN_MS
  if (quietMs < lateMs) return { name, status: 'live' }
  if (!keepsTime(chain)) return { name, status: 'idle' }
  if (quietMs < Math.max(MIN_FROZEN_MS, FROZEN_BLOCKS * config.blockTimeMs)) return { name, status: 'live' }
  return { name, status: 'frozen', problem: `Its head has not moved for ${Math.round(quietMs / 1_000)} s.` }
}

/** A chain that never joined fails nothing: a restart would not help it, and would interrupt the others. */
export async function health(context: Context): Promise<Health> {
  const now = Date.now()
  const loops = context.loops.statuses(now)
  const chains = context.network.chains.map((chain) => chainHealth(chain, context, loops, now))
  const healthy = !loops.some(({ stalled }) => stalled) && !chains.some(({ status }) => status === 'frozen')
  return { healthy, redis: await context.store.problem(), chains, loops }
}
