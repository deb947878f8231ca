import type { ChainDriver } from '../core/chain-driver.ts'
import type { ChainHealth, ChainView } from '../core/health.ts'
import { isRpcError } from '../core/rpc-error.ts'
import { redisOutage } from '../store/redis/faults.ts'
import { systemClock } from '../support/clock.ts'
import type { LoopStatus } from '../support/loops.ts'
import type { Outage } from '../support/outages.ts'
import { errorText } from '../support/text.ts'
import type { EngineParts } from './engine-parts.ts'

type HealthParts = Pick<EngineParts, 'loops' | 'store' | 'network'>

const MIN_FROZEN_MS = 30_000
const FROZEN_BLOCKS = 20
const SEE_LOG = 'It fails. The log says why.'

export interface Health {
  healthy: boolean
  /** Why Redis does not answer. */
  redis?: string
  chains: ChainHealth[]
  loops: LoopStatus[]
}

function chainHealth(
  chain: ChainDriver,
  { network }: Pick<HealthParts, 'network'>,
  loops: readonly LoopStatus[],
): ChainHealth {
  const { name, config } = chain
  const indexer = loops.find((loop) => loop.chain === name && loop.name === 'indexer')
  const problem = network.problem(config.domainId) ?? indexer?.error
  if (problem) return { name, status: 'unreachable', problem }
  if (!indexer) return { name, status: 'standby' }
  const { pace, quietMs } = chain.activity()
  const wait = network.idleWaits.get(config.domainId)
  if (wait && pace !== 'moving') return { name, status: 'idle', problem: `${wait.detail} ${wait.remedy}` }
  if (pace !== 'overdue') return { name, status: pace === 'idle' ? 'idle' : 'live' }
  if (quietMs < Math.max(MIN_FROZEN_MS, FROZEN_BLOCKS * config.blockTimeMs)) return { name, status: 'live' }
  return { name, status: 'frozen', problem: `Its head has not moved for ${Math.round(quietMs / 1_000)} s.` }
}

/** A chain that never joined does not make the process unhealthy: a restart would not help it, and would interrupt the others. */
export async function health(parts: HealthParts): Promise<Health> {
  // A loop that waits for a rate limit is slow and not stuck. A restart would only spend more requests.
  const throttled = parts.network.chains.filter(({ budget }) => budget.isThrottled())
  const loops = parts.loops
    .statuses()
    .map((loop) => (throttled.some(({ name }) => name === loop.chain) ? { ...loop, stalled: false } : loop))
  const chains = parts.network.chains.map((chain) => chainHealth(chain, parts, loops))
  const healthy = !loops.some(({ stalled }) => stalled) && !chains.some(({ status }) => status === 'frozen')
  return { healthy, redis: await parts.store.problem(), chains, loops }
}

/** For anyone's eyes. An error's own words may hold an RPC's host or address, in any form, so none are kept. */
export function withoutErrorText(report: Health): Health {
  return {
    ...report,
    chains: report.chains.map((chain) =>
      chain.status === 'unreachable' ? { ...chain, problem: SEE_LOG } : chain,
    ),
    loops: report.loops.map((loop) => ({ ...loop, error: loop.error && SEE_LOG })),
  }
}

/** Why this process cannot prepare messages; `undefined` when it can, or has no such role. */
export function workerProblem(loops: readonly LoopStatus[]): string | undefined {
  const failing = loops.find(({ name, error, stalled }) => name === 'worker' && (error || stalled))
  return failing && `the worker for ${failing.chain} cannot work: ${failing.error ?? 'it hangs'}`
}

type ViewParts = Pick<EngineParts, 'loops' | 'network'>

export function chainViews(parts: ViewParts): ChainView[] {
  const loops = parts.loops.statuses()
  return parts.network.chains.map((chain) => {
    const { head, finalHeight, headAgeMs } = chain.activity()
    const headAt = headAgeMs === undefined ? undefined : Math.round(systemClock.now() - headAgeMs)
    const health = chainHealth(chain, parts, loops)
    const idleWait = health.status === 'idle' ? parts.network.idleWaits.get(chain.config.domainId) : undefined
    return { ...health, head, finalHeight, headAt, idleWait }
  })
}

/** Traces a loop's error to Redis or to its chain's RPC, when one of those is down. */
export function explainOutage(error: unknown, chain: string | undefined): Outage | undefined {
  const redis = redisOutage(error)
  if (redis) return { subject: 'Redis', ...redis }
  if (chain === undefined || !isRpcError(error, 'unavailable', 'timeout', 'rate-limit')) return undefined
  return { subject: `Chain ${chain}`, chain, kind: 'unreachable', detail: errorText(error) }
}
