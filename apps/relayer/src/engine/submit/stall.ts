import type { ChainDriver } from '../../core/chain-driver.ts'
import { withAccountsShown } from '../../core/chain-ids.ts'
import type { TransactionEvent } from '../../core/events.ts'
import type { Stall, SubmitterStatus } from '../../core/stores.ts'
import type { LaneStore } from '../../store/lane-store.ts'
import { systemClock } from '../../support/clock.ts'
import { FaultLog } from '../../support/log.ts'
import type { LoopStatus } from '../../support/loops.ts'
import type { EngineParts } from '../engine-parts.ts'

const MIN_PATIENCE_MS = 15_000
const PATIENCE_BLOCKS = 10

/** What is known of a destination that has messages to send or to get mined. */
export interface SendingState {
  name: string
  blockTimeMs: number
  /** When it last had a transaction mined, or had nothing to do. */
  progressAt: number
  /** How many messages are in transactions that are not seen in a block. */
  submitted: number
  status: Pick<SubmitterStatus, 'lanes' | 'fault'> | undefined
  /** Its requests have lately had to wait for a rate limit. */
  throttled?: boolean
  /** The driver's main loop. */
  loop: Pick<LoopStatus, 'error' | 'stalled'> | undefined
}

const sentence = (text: string): string => `${text.replace(/\.$/, '')}.`

function causeOf({ name, submitted, status, loop, throttled }: SendingState): Omit<Stall, 'since'> {
  const blocked = status?.lanes.find(({ problem }) => problem)
  const failure = loop?.error ?? (blocked ? undefined : status?.fault)
  if (failure)
    return {
      reason: 'request-failing',
      detail: sentence(`A request of the submitter keeps failing: ${failure}`),
      remedy: `Run ferry doctor, and add a second endpoint to the rpcUrls of ${name}.`,
    }
  if (blocked)
    return {
      reason: 'signer-blocked',
      detail: sentence(`Signer ${blocked.signer} cannot send: ${blocked.problem}`),
      remedy: `Put that signer or its RPC right on ${name}; messages then go by themselves.`,
    }
  if (throttled)
    return {
      reason: submitted > 0 ? 'not-mined' : 'not-sending',
      detail: 'Its requests wait for the rate limit of its RPC.',
      remedy: `Set rpcRateLimit of ${name} to the provider's limit, or add an endpoint to its rpcUrls.`,
    }
  if (submitted > 0 && !loop?.stalled)
    return {
      reason: 'not-mined',
      detail: 'Its transactions were sent, and none is seen in a block.',
      remedy: `Check that ${name} makes blocks, that its RPC answers, and that the fee caps allow what it charges.`,
    }
  return {
    reason: 'not-sending',
    detail: 'Messages are ready, and the submitter has sent none of them.',
    remedy: `Check that the RPC of ${name} and the signer answer. If they do, report it as a bug.`,
  }
}

/** Why a destination makes no progress, once that has lasted long enough to be a fault. */
export function stallOf(state: SendingState, now: number): Stall | undefined {
  const patienceMs = Math.max(MIN_PATIENCE_MS, PATIENCE_BLOCKS * state.blockTimeMs)
  return now - state.progressAt < patienceMs ? undefined : { ...causeOf(state), since: state.progressAt }
}

type WatchParts = Pick<EngineParts, 'log' | 'events' | 'loops' | 'store'>

const TICK_MS = 2_000

/**
 * Adds to a submitter's published status whether its destination has stalled, and why. It runs beside the driver
 * and asks no chain, so it still reports when the driver fails or hangs.
 */
export class StallWatch {
  readonly #chain: ChainDriver
  readonly #parts: WatchParts
  readonly #lanes: LaneStore
  readonly #faults: FaultLog
  #status: SubmitterStatus | undefined
  #stall: Stall | undefined
  #progressAt: number
  #firstReady: string | undefined

  /** `inherited` is the last lease holder's status. A new holder does not end a stall. */
  constructor(chain: ChainDriver, parts: WatchParts, inherited: SubmitterStatus | undefined) {
    this.#chain = chain
    this.#parts = parts
    this.#lanes = parts.store.lanes(chain.config.domainId)
    this.#faults = new FaultLog(parts.log.child({ chain: chain.name }), `Delivery to ${chain.name}`)
    this.#status = inherited
    this.#stall = inherited?.stall
    this.#progressAt = inherited?.stall?.since ?? systemClock.now()
  }

  get isStalled(): boolean {
    return this.#stall !== undefined
  }

  publish(status: SubmitterStatus): Promise<void> {
    this.#status = status
    return this.#lanes.publishStatus({ ...status, stall: this.#stall })
  }

  async run(signal: AbortSignal): Promise<void> {
    const { events, loops } = this.#parts
    const { name } = this.#chain
    const onTransaction = (chain: string, event: TransactionEvent): void => {
      if (chain === name && (event === 'mined' || event === 'reverted')) this.#progressAt = systemClock.now()
    }
    events.setMaxListeners(events.getMaxListeners() + 1).on('transaction', onTransaction)
    await loops.run({ name: 'stall-watch', chain: name, signal, step: () => this.#step(signal) })
    events.off('transaction', onTransaction).setMaxListeners(events.getMaxListeners() - 1)
  }

  async #step(signal: AbortSignal): Promise<number> {
    const { store, loops, log } = this.#parts
    const { name, config } = this.#chain
    const [[ready], submitted] = await Promise.all([
      store.messages.ready(config.domainId, 1),
      store.messages.size([config.domainId], 'submitted'),
    ])
    const now = systemClock.now()
    // With no transaction out, a queue that moves is progress too: its messages are getting their reasons to wait.
    const firstReady = ready && `${ready.message.id} ${ready.revision}`
    if (submitted === 0 && (!ready || firstReady !== this.#firstReady)) this.#progressAt = now
    this.#firstReady = firstReady

    const loop = loops.statuses(signal).find((running) => running.name === 'submitter')
    const state = { name, blockTimeMs: config.blockTimeMs, submitted, status: this.#status, loop }
    const wasStalled = this.#stall !== undefined
    const found = stallOf(
      { ...state, throttled: this.#chain.budget.isThrottled(), progressAt: this.#progressAt },
      now,
    )
    const signers = this.#status?.lanes.map(({ signer }) => signer) ?? []
    const stall = found && withAccountsShown(found, signers, this.#chain.ids)
    this.#stall = stall
    if (!stall) this.#faults.recover()
    // The loop whose request fails has already warned of that.
    else if (stall.reason !== 'request-failing')
      this.#faults.fail(`stalled. ${stall.detail} ${stall.remedy}`, stall.reason)
    else if (!wasStalled) log.info({ chain: name }, `Delivery to ${name}: stalled. ${stall.detail}`)
    if ((stall || wasStalled) && !signal.aborted)
      await this.publish({ lanes: [], gasPrice: undefined, ...this.#status, updatedAt: now })
    return TICK_MS
  }
}
