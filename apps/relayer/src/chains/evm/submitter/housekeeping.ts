import { fundsLevel } from '../../../core/send-waits.ts'
import { feesSignal, fundsSignal } from '../../../core/signal-keys.ts'
import { FaultLog } from '../../../support/log.ts'
import { errorText } from '../../../support/text.ts'
import type { Lane } from './lane.ts'
import { type Outbox, READ_PATIENCE_MS } from './outbox.ts'
import { coversBaseFee, feesFor } from './pricing/fees.ts'

const TICK_MS = 1_000
const ROUTINE_MS = 60_000
/** The gas price that is published needs no more than this while nothing waits for it. */
const ROUTINE_FEES_MS = 300_000
const SHORT_BALANCE_MS = 10_000

/** What a submitter does beside sending: balances, the waits that they and fees end, and its published status. */
export class Housekeeping {
  readonly #outbox: Outbox
  readonly #faults = new Map<Lane, FaultLog>()
  #gasPrice: { wei: bigint; at: number } | undefined

  constructor(outbox: Outbox) {
    this.#outbox = outbox
  }

  /** Returns how long to pause. It throws what a background task failed with, so that is logged and shows in health. */
  async step(): Promise<number> {
    const outbox = this.#outbox
    const { lanes, tasks } = outbox
    const { transactions } = outbox.ports
    if (await transactions.takeResyncRequest()) for (const lane of lanes) lane.resync()
    await Promise.all([
      ...lanes.map((lane) => this.#checkLane(lane)),
      tasks.run('fees', READ_PATIENCE_MS, () => this.#checkFees()),
    ])
    const { failure } = tasks
    await transactions.publishStatus({
      updatedAt: Date.now(),
      lanes: lanes.map((lane) => lane.status()),
      gasPrice: this.#gasPrice && `${this.#gasPrice.wei}`,
      fault: failure ? errorText(failure) : undefined,
      limits: outbox.limits,
    })
    if (failure) throw failure
    return TICK_MS
  }

  async #checkLane(lane: Lane): Promise<void> {
    const { chain, ports } = this.#outbox
    const key = fundsSignal(chain.config.domainId, lane.address)
    const awaited = await ports.signals.isAwaited(key)
    const maxAgeMs = awaited
      ? chain.config.blockTimeMs
      : lane.short === undefined
        ? ROUTINE_MS
        : SHORT_BALANCE_MS
    if (Date.now() - (lane.balance?.at ?? 0) >= maxAgeMs) await this.#outbox.readBalance(lane)
    if (awaited) await ports.signals.release([{ key, level: fundsLevel(lane.balance?.wei ?? 0n) }])

    const faults =
      this.#faults.get(lane) ?? new FaultLog(ports.log.child({ chain: chain.name }), `Signer ${lane.address}`)
    this.#faults.set(lane, faults)
    const { problem } = lane
    if (problem) faults.fail(problem)
    else faults.recover()
  }

  async #checkFees(): Promise<void> {
    const { chain, ports, market } = this.#outbox
    const key = feesSignal(chain.config.domainId)
    const awaited = await ports.signals.isAwaited(key)
    if (!awaited && Date.now() - (this.#gasPrice?.at ?? 0) < ROUTINE_FEES_MS) return
    const head = await chain.latest.get(2 * chain.pollIntervalMs)
    this.#gasPrice = { wei: head.baseFee || (await market.at(head)).suggested, at: Date.now() }
    if (
      awaited &&
      coversBaseFee(feesFor(await market.at(head), chain.config.transactionOverrides), head.baseFee)
    )
      await ports.signals.release([{ key, level: 0 }])
  }
}
