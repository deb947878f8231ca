// Calls the webhooks. The replica that holds one lease judges the alerts, stores each notice, and only then sends it.
import { once, setMaxListeners } from 'node:events'
import { sleep, WakeableSleep, within } from '@ferry/io/timing'
import type { Environment } from '../../config/types.ts'
import type { NoticeOutcome } from '../../core/events.ts'
import type { EngineParts } from '../../engine/engine-parts.ts'
import type { Lease } from '../../store/leases.ts'
import { redisOutage } from '../../store/redis/faults.ts'
import { backoffMs, type PauseRange } from '../../support/clock.ts'
import { counted } from '../../support/format.ts'
import { FaultLog } from '../../support/log.ts'
import { clamp } from '../../support/numbers.ts'
import { errorText } from '../../support/text.ts'
import { snapshotReader } from '../metrics/snapshot.ts'
import { AlertState, idOf, type Judgement } from './alert-state.ts'
import { judge, judgeRedis } from './conditions.ts'
import { QuorumWatch } from './quorums.ts'
import { Receiver } from './receiver.ts'

type Parts = Pick<EngineParts, 'config' | 'log' | 'events' | 'loops' | 'store' | 'network' | 'protocols'>

const LEASE = 'webhooks'
const ACQUIRE_EVERY_MS = 1_000
/** A shorter `webhookHoldSeconds` shortens these two, down to the first figure. */
const JUDGE_EVERY: PauseRange = { minMs: 250, maxMs: 5_000 }
const CHECK_VALIDATORS_EVERY: PauseRange = { minMs: 1_000, maxMs: 30_000 }
const RETRY: PauseRange = { minMs: 1_000, maxMs: 300_000 }
/** Slack takes one message a second, and the other services little more. */
const SERVICE_PAUSE_MS = 1_000
/** A new notice ends this pause. */
const IDLE_MS = 60_000
/** How long a stop waits for each. A request that is cut off is repeated, and may arrive twice. */
const FINISH_MS = { request: 3_000, lease: 1_000 }

/** A state, where it is kept, and what is judged for it until `signal` aborts. */
interface Watch {
  name: string
  state: AlertState
  signal: AbortSignal
  /** `undefined` when nothing can be judged. */
  judge(): Promise<Judgement[] | undefined>
  /** Throws unless this replica is still the one to send. */
  save(): Promise<void>
}

class Notifier {
  readonly #parts: Parts
  readonly #receivers: readonly Receiver[]
  readonly #maxHoldMs: number
  /** By receiver, the last notice that it took. Redis may have failed before that was stored. */
  readonly #lastSent = new Map<Receiver, string>()
  #state: AlertState | undefined
  /** Whether this replica has held the lease, and has not seen another hold it since. */
  #wasLastHolder = false

  constructor(parts: Parts, receivers: readonly Receiver[]) {
    this.#parts = parts
    this.#receivers = receivers
    this.#maxHoldMs = (parts.config.webhookHoldSeconds ?? Number.POSITIVE_INFINITY) * 1_000
    for (const receiver of receivers)
      for (const outcome of ['sent', 'failed', 'dropped'] as const) this.#count(receiver, outcome, 0)
  }

  async run(signal: AbortSignal): Promise<void> {
    await Promise.all([this.#lead(signal), this.#watchRedis(signal)])
  }

  async #lead(stopping: AbortSignal): Promise<void> {
    const { store, log } = this.#parts
    const faults = new FaultLog(log, 'Webhooks')
    while (!stopping.aborted) {
      try {
        const lease = await store.leases.acquireNamed(LEASE)
        this.#wasLastHolder = lease !== undefined
        if (lease) await this.#hold(lease, stopping).finally(() => lease.release())
      } catch (error) {
        // The heartbeat loop reports a Redis that is away.
        if (!redisOutage(error) && !stopping.aborted) faults.fail(errorText(error))
      }
      await sleep(ACQUIRE_EVERY_MS, stopping)
    }
  }

  async #hold(lease: Lease, stopping: AbortSignal): Promise<void> {
    const { store, loops } = this.#parts
    const signal = AbortSignal.any([stopping, lease.signal])
    setMaxListeners(0, signal)
    // A Redis that comes back empty or older must not repeat a notice, or leave one unresolved.
    const state = (lease.lostWrites && this.#state) || new AlertState(await store.alerts.read())
    this.#state = state
    const readSnapshot = snapshotReader(this.#parts)
    const quorums = new QuorumWatch(this.#parts)
    const checkEveryMs = this.#interval(CHECK_VALIDATORS_EVERY)
    const step = (): Promise<number> => quorums.check().then(() => checkEveryMs)
    // It stores nothing, so the end of the term need not wait for a slow validator.
    void loops.run({ name: 'webhook-validators', signal, background: true, step })
    await this.#serve({
      name: 'webhooks',
      state,
      signal,
      save: () => store.alerts.write(lease, JSON.stringify(state)),
      judge: async () => {
        const snapshot = await readSnapshot()
        const readings = { validatorSets: quorums.sets, now: loops.clock.now(), maxHoldMs: this.#maxHoldMs }
        return snapshot && judge({ ...readings, snapshot }, state.incidents)
      },
    })
  }

  /** With Redis down, replicas cannot agree on anything. So the lease's last holder reports that, from memory. */
  #watchRedis(signal: AbortSignal): Promise<void> {
    const state = new AlertState()
    return this.#serve({
      name: 'webhooks-redis',
      state,
      signal,
      save: async () => undefined,
      judge: async () => {
        if (!this.#wasLastHolder && state.incidents.length === 0) return undefined
        return [judgeRedis((await this.#parts.store.writeProblem()) !== undefined)]
      },
    })
  }

  async #serve(watch: Watch): Promise<void> {
    const { loops, log } = this.#parts
    const { name, state, signal } = watch
    const senders = this.#receivers.map((receiver) => ({ receiver, pause: new WakeableSleep() }))
    let saved: string | undefined
    const step = async (): Promise<number> => {
      const judgements = await watch.judge()
      if (signal.aborted) return 0
      const now = loops.clock.now()
      if (judgements) state.observe(judgements, now, this.#maxHoldMs)
      const dropped = state.notify(this.#receivers, now)
      for (const [at, { receiver, pause }] of senders.entries()) {
        const count = dropped[at] ?? 0
        if (count > 0)
          log.warn(`${receiver.name}: its queue is full. ${counted(count, 'old notice')} dropped.`)
        this.#count(receiver, 'dropped', count)
        if (state.next(receiver.id).notice) pause.wake()
      }
      const json = JSON.stringify(state)
      if (json !== saved) await watch.save()
      saved = json
      return this.#interval(JUDGE_EVERY)
    }
    await Promise.all([
      loops.run({ name, signal, background: true, step }),
      ...senders.map(({ receiver, pause }) =>
        loops.run({
          name: `${name}-send`,
          signal,
          pause,
          background: true,
          step: this.#sender(receiver, watch),
        }),
      ),
    ])
  }

  /** The step of a loop that sends one receiver its notices, in order. It returns how long to pause. */
  #sender(receiver: Receiver, { state, save, signal }: Watch): () => Promise<number> {
    const { log, loops } = this.#parts
    const { clock } = loops
    const faults = new FaultLog(log, receiver.name)
    let failures = 0
    let dueAt = 0
    return async () => {
      const { notice, notBefore } = state.next(receiver.id)
      if (!notice) return IDLE_MS
      const waitMs = Math.max(dueAt - clock.uptime(), notBefore - clock.now())
      if (waitMs > 0) return waitMs
      if (this.#lastSent.get(receiver) === idOf(notice)) {
        state.accepted(receiver.id, notice)
        return save().then(() => 0)
      }

      await save()
      const attempt = await receiver.send(notice)
      // A stop may have cut it off, which is no fault of the receiver.
      if (signal.aborted && attempt.outcome === 'failed') return 0
      failures = attempt.outcome === 'failed' ? failures + 1 : 0
      const usualMs = receiver.format === 'json' ? 0 : SERVICE_PAUSE_MS
      dueAt = clock.uptime() + (failures > 0 ? backoffMs(failures - 1, RETRY) : usualMs)
      if (attempt.outcome === 'sent') {
        this.#lastSent.set(receiver, idOf(notice))
        state.accepted(receiver.id, notice)
        faults.recover()
        log.info(
          { chain: notice.chain ?? undefined },
          `${receiver.name}: sent ${notice.type}, ${notice.status}.`,
        )
      } else if (attempt.outcome === 'refused') {
        this.#count(receiver, 'dropped', state.refused(receiver.id, notice))
        log.warn(
          `${receiver.name}: ${attempt.problem}, so ${notice.type} is dropped. Run ferry doctor --notify.`,
        )
      } else {
        if (attempt.retryAfterMs) state.postpone(receiver.id, clock.now() + attempt.retryAfterMs)
        faults.fail(`${attempt.problem}. Its notices wait, and are tried again.`)
      }
      this.#count(receiver, attempt.outcome === 'sent' ? 'sent' : 'failed', 1)
      await save()
      return 0
    }
  }

  #interval({ minMs, maxMs }: PauseRange): number {
    return clamp(this.#maxHoldMs / 4, minMs, maxMs)
  }

  #count({ name }: Receiver, outcome: NoticeOutcome, count: number): void {
    this.#parts.events.emit('notices', name, outcome, count)
  }
}

/** Reports to the webhooks that the config has now, until `signal` aborts. */
export async function runNotifier(parts: Parts, env: Environment, signal: AbortSignal): Promise<void> {
  const receivers = parts.config.webhooks.map((webhook, at) => new Receiver(webhook, at, env))
  const running = new Notifier(parts, receivers).run(signal)
  if (!signal.aborted) await once(signal, 'abort')
  await within(running, FINISH_MS.request)
  await Promise.all(receivers.map((receiver) => receiver.close()))
  await within(running, FINISH_MS.lease)
}
