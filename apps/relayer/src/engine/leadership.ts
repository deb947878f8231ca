import { sleep } from '@ferry/ism/timing'
import type { ChainDriver } from '../core/chain-driver.ts'
import type { LeaseRole } from '../core/stores.ts'
import { type Lease, LeaseLostError } from '../store/leases.ts'
import { FaultLog } from '../support/log.ts'
import { errorText } from '../support/text.ts'
import type { EngineParts } from './engine-parts.ts'

type LeaseParts = Pick<EngineParts, 'replica' | 'log' | 'events' | 'loops' | 'store'>

const ACQUIRE_EVERY_MS = 500
/** Long enough for another replica to get the lease first. */
const YIELD_MS = 4 * ACQUIRE_EVERY_MS
const REVIEW_MS = 1_000
/** A role that fails here for this long is offered to another replica, whose RPC or key may work. */
const HAND_OVER_MS = 45_000
/** Far beyond the deadlines of any step's calls. */
const DEAD_MS = 300_000

class StepDownError extends Error {
  override readonly name = 'StepDownError'
}

/** Rejects when this replica should give up a lease that it still holds. Redis then refuses the writes of whatever is left running. */
async function review(
  role: LeaseRole,
  chain: ChainDriver,
  { loops, store, replica }: LeaseParts,
  term: AbortSignal,
): Promise<never> {
  const hasStandby = async (): Promise<boolean> =>
    (await store.deployment.replicas()).some(
      ({ id, roles, chains }) => id !== replica && roles.includes(role) && chains.includes(chain.name),
    )
  while (!term.aborted) {
    const now = Date.now()
    const dead = loops.hanging(term, now - DEAD_MS)
    if (dead) throw new StepDownError(`its ${dead} loop hangs, so it starts afresh`)
    const main = loops.statuses(now, term).find(({ name }) => name === role)
    if (main?.error && now - main.lastProgressAt > HAND_OVER_MS && (await hasStandby().catch(() => false)))
      throw new StepDownError('it keeps failing here, so another replica may try')
    await sleep(REVIEW_MS, term)
  }
  // The work itself ends the term, once its loops have finished their steps.
  return new Promise(() => undefined)
}

/** Does `work` whenever this replica holds the chain's lease for `role`. Its signal aborts when that ends. */
export async function lead(
  role: LeaseRole,
  chain: ChainDriver,
  parts: LeaseParts,
  stopping: AbortSignal,
  work: (lease: Lease, signal: AbortSignal) => Promise<void>,
): Promise<void> {
  const { store, events, loops } = parts
  const log = parts.log.child({ chain: chain.name })
  const faults = new FaultLog(log, `The ${role}'s lease`)
  const report = (failure: unknown): void => {
    if (stopping.aborted || loops.outages.meet(failure, chain.name)) return
    if (failure instanceof LeaseLostError)
      log.info(`This replica is no longer the ${role}: ${failure.message}.`)
    else faults.fail(`given up: ${errorText(failure)}`)
  }
  while (!stopping.aborted) {
    // The heartbeat loop reports a Redis that is away.
    const lease = await store.leases.acquire(role, chain.config.domainId).catch(() => undefined)
    let failure: unknown
    if (lease) {
      log.debug(`This replica is now the ${role}.`)
      events.emit('lease', chain.name, role, true)
      const startedAt = Date.now()
      const term = AbortSignal.any([stopping, lease.signal])
      failure = await Promise.race([work(lease, term), review(role, chain, parts, term)]).then(
        () => lease.signal.reason,
        (error: unknown) => error,
      )
      if (Date.now() - startedAt > 10 * ACQUIRE_EVERY_MS) faults.forget()
      report(failure)
      events.emit('lease', chain.name, role, false)
      await lease.release()
    }
    await sleep(failure instanceof StepDownError ? YIELD_MS : ACQUIRE_EVERY_MS, stopping)
  }
}
