import { setMaxListeners } from 'node:events'
import { sleep, WakeableSleep } from '@ferry/io/timing'
import type { ChainDriver } from '../core/chain-driver.ts'
import type { LeaseRole } from '../core/stores.ts'
import { type Lease, LeaseLostError, leaseName } from '../store/leases.ts'
import { redisOutage } from '../store/redis/faults.ts'
import { systemClock } from '../support/clock.ts'
import { FaultLog } from '../support/log.ts'
import { errorText } from '../support/text.ts'
import type { Assigner } from './assigner.ts'
import type { EngineParts } from './engine-parts.ts'

type LeaseParts = Pick<EngineParts, 'log' | 'events' | 'loops' | 'store'> & { assigner: Assigner }

const ACQUIRE_EVERY_MS = 500
/** A change of the assignment ends this pause. */
const STANDBY_MS = 60_000
const REVIEW_MS = 5_000
/** A role that fails here for this long is offered to another replica, whose RPC or key may work. A stall has lasted already. */
const FAILING_MS = { failing: 45_000, stalled: 15_000 }
/** How long a replica that hands a lease over waits for its loops to finish their steps. */
const FINISH_MS = 3_000
/** Far beyond the deadlines of any step's calls. */
const DEAD_MS = 300_000

/** As the reason of a stop, it gives a term no longer to end than a hand-over does: the old RPC may be dead. */
export const REPLACED = new Error('a reload replaces or removes this chain')

/** One spell of holding a lease. */
export interface Term {
  lease: Lease
  /** Aborts when the term ends. */
  signal: AbortSignal
  /** Work whose loop can run on without getting anywhere sets this to say whether that is so now. */
  isStalled?(): boolean
  /** Work that starts its loops afresh within a term sets this to the signal that stops the present ones. */
  loopSignal?: AbortSignal
}

/**
 * Ends when the lease must go although its work has not stopped. Redis then refuses the writes of whatever is left
 * running. Until then, it tells the assigner whether the role works here.
 */
async function review(
  role: LeaseRole,
  name: string,
  { loops, assigner }: LeaseParts,
  term: Term,
  handOver: AbortSignal,
): Promise<void> {
  const { signal } = term
  let failingSince: number | undefined
  let isOffered = false
  for (await sleep(REVIEW_MS, signal); !signal.aborted; await sleep(REVIEW_MS, signal)) {
    const { loopSignal = signal } = term
    const dead = loops.hanging(loopSignal, DEAD_MS)
    if (dead) throw new Error(`its ${dead} loop hangs, so it starts afresh`)
    const main = loops.statuses(loopSignal).find((loop) => loop.name === role)
    const isStalled = term.isStalled?.() ?? false
    if (main?.error === undefined && !isStalled) {
      failingSince = undefined
      isOffered = false
      if (main) assigner.setFailedAt(name, 0)
      continue
    }
    const now = loops.clock.uptime()
    failingSince ??= now
    if (isOffered || now - failingSince < FAILING_MS[isStalled ? 'stalled' : 'failing']) continue
    assigner.setFailedAt(name, loops.clock.now())
    isOffered = true
  }
  if (handOver.aborted || signal.reason === REPLACED) return sleep(FINISH_MS)
  // The work itself ends the term, once its loops have finished their steps.
  return new Promise(() => undefined)
}

/** Does `work` whenever the chain's lease for `role` is assigned to this replica and held. Its signal aborts when that ends. */
export async function lead(
  role: LeaseRole,
  chain: ChainDriver,
  parts: LeaseParts,
  stopping: AbortSignal,
  work: (term: Term) => Promise<void>,
): Promise<void> {
  const { store, events, loops, assigner } = parts
  const name = leaseName(role, chain.config.domainId)
  const log = parts.log.child({ chain: chain.name })
  const faults = new FaultLog(log, `The ${role}'s lease`)
  const pause = new WakeableSleep()
  let handOver = new AbortController()

  const report = (failure: unknown): void => {
    if (stopping.aborted) return
    const isLost = failure instanceof LeaseLostError
    const failedHere = failure && !isLost && !redisOutage(failure) && !handOver.signal.aborted
    if (failedHere) assigner.setFailedAt(name, systemClock.now())
    if (loops.outages.meet(failure, chain.name)) return
    if (!failure) log.info(`This replica is no longer the ${role}: it is another replica's turn.`)
    else if (isLost) log.info(`This replica is no longer the ${role}: ${failure.message}.`)
    else faults.fail(`given up: ${errorText(failure)}`)
  }

  /** Returns what ended the term; `undefined` when it was handed over, or the process stops. */
  const hold = async (lease: Lease): Promise<unknown> => {
    log.debug(`This replica is now the ${role}.`)
    events.emit('lease', chain.name, role, true)
    const startedAt = systemClock.uptime()
    const term = { lease, signal: AbortSignal.any([stopping, handOver.signal, lease.signal]) }
    // Each of a term's loops listens while it sleeps, and past ten Node would print a warning.
    setMaxListeners(0, term.signal)
    const failure = await Promise.race([work(term), review(role, name, parts, term, handOver.signal)]).then(
      () => lease.signal.reason,
      (error: unknown) => error,
    )
    if (systemClock.uptime() - startedAt > 10 * ACQUIRE_EVERY_MS) faults.forget()
    report(failure)
    events.emit('lease', chain.name, role, false)
    await lease.release()
    return failure
  }

  store.notifications.onLeaseReleased(name, pause.wake)
  assigner.offer(name, () => {
    if (!assigner.isMine(name)) handOver.abort()
    pause.wake()
  })
  while (!stopping.aborted) {
    if (!assigner.isMine(name)) {
      await pause.sleep(STANDBY_MS, stopping)
      continue
    }
    handOver = new AbortController()
    // The heartbeat loop reports a Redis that is away.
    const lease = await store.leases.acquire(role, chain.config.domainId).catch(() => undefined)
    if (!lease) await pause.sleep(ACQUIRE_EVERY_MS, stopping)
    else if (await hold(lease)) await sleep(ACQUIRE_EVERY_MS, stopping)
  }
}
