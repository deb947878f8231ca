import { once } from 'node:events'
import type { ChainDriver } from '../core/chain-driver.ts'
import type { LeaseRole } from '../core/stores.ts'
import type { EngineParts } from './engine-parts.ts'

type ShareParts = Pick<EngineParts, 'replica' | 'events' | 'loops' | 'store' | 'network'>

const TICK_MS = 1_000
const LEASES_OF_A_CHAIN = 2

/** Each replica of a chain has one part of its rate limits, and each lease brings one more. */
export const shareOf = (otherReplicas: number, leasesHeld: number): number =>
  otherReplicas === 0 ? 1 : (1 + leasesHeld) / (1 + otherReplicas + LEASES_OF_A_CHAIN)

/**
 * Keeps this replica to its part of each configured rate limit, so that all together keep to the whole. An unused part
 * is not lent to the others. Until it has reached Redis, a replica takes the whole.
 */
export async function shareRateLimits(parts: ShareParts, signal: AbortSignal): Promise<void> {
  const { replica, events, loops, store, network } = parts
  const limited = (): ChainDriver[] =>
    network.chains.filter(({ budget }) =>
      budget.budgets().some(({ perSecond }) => Number.isFinite(perSecond)),
    )
  const leases = new Map<string, Set<LeaseRole>>()
  events.on('lease', (chain, role, held) => {
    const roles = leases.get(chain) ?? new Set()
    roles[held ? 'add' : 'delete'](role)
    leases.set(chain, roles)
  })
  while (limited().length === 0) {
    await once(events, 'reloaded', { signal }).catch(() => undefined)
    if (signal.aborted) return
  }
  const step = async (): Promise<number> => {
    const others = (await store.deployment.replicas()).filter(({ id }) => id !== replica)
    for (const { name, budget } of limited()) {
      const peers = others.filter(({ chains }) => chains.includes(name))
      budget.setShare(shareOf(peers.length, leases.get(name)?.size ?? 0))
    }
    return TICK_MS
  }
  await loops.run({ name: 'rate limits', signal, step })
}
