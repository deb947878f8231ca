import type { Chain } from '../chain/chain.ts'
import type { Lease, LeaseRole } from '../store/leases.ts'
import { sleep } from '../support/alarm.ts'
import { FaultLog } from '../support/log.ts'
import { errorText } from '../support/text.ts'
import type { Context } from './context.ts'

const CANDIDACY_MS = 500

/** Does `work` whenever this replica holds the chain's lease for `role`. Its signal aborts when that ends. */
export async function lead(
  role: LeaseRole,
  chain: Chain,
  { store, log, events }: Context,
  stopping: AbortSignal,
  work: (lease: Lease, signal: AbortSignal) => Promise<void>,
): Promise<void> {
  const chainLog = log.child({ chain: chain.name })
  const faults = new FaultLog(chainLog, `The ${role}'s lease`)
  while (!stopping.aborted) {
    // The presence loop reports a Redis that is away.
    const lease = await store.leases.acquire(role, chain.config.domainId).catch(() => undefined)
    if (lease) {
      chainLog.debug(`This replica is now the ${role}.`)
      events.emit('lease', chain.name, role, true)
      const startedAt = Date.now()
      let failure: unknown
      try {
        await work(lease, AbortSignal.any([stopping, lease.signal]))
        failure = lease.signal.reason
      } catch (error) {
        failure = error
      }
      if (Date.now() - startedAt > 10 * CANDIDACY_MS) faults.forget()
      if (!stopping.aborted) faults.fail(`given up: ${errorText(failure)}`)
      events.emit('lease', chain.name, role, false)
      await lease.release()
    }
    await sleep(CANDIDACY_MS, stopping)
  }
}
