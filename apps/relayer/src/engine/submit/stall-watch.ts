import type { ChainDriver } from '../../core/chain-driver.ts'
import { withAccountsShown } from '../../core/chain-ids.ts'
import type { TransactionEvent } from '../../core/events.ts'
import type { Stall, SubmitterStatus } from '../../core/stores.ts'
import type { LaneStore } from '../../store/lane-store.ts'
import { FaultLog } from '../../support/log.ts'
import type { EngineParts } from '../engine-parts.ts'
import { stallOf } from './stall.ts'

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
    this.#progressAt = inherited?.stall?.since ?? Date.now()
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
      if (chain === name && (event === 'mined' || event === 'reverted')) this.#progressAt = Date.now()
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
    const now = Date.now()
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
