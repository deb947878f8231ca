import type { Address, Hex } from 'viem'
import type { Change, Wait } from '../../../core/record.ts'
import { estimateRefused } from '../../../core/send-waits.ts'
import type { Context } from '../../../engine/context.ts'
import { gasVerdict } from '../../../engine/send-gate.ts'
import type { Chain } from '../chain.ts'
import { boundedRevert } from '../revert.ts'
import type { Block } from '../types.ts'
import type { ReadyRecord } from './planner.ts'

/** A batch's verdict stands for a message that has failed alone in the same way, but not for ever. */
const RETRIES_PER_LONE_TRIAL = 4

/** Says whether single messages may be sent at one head, and keeps the reasons of those that may not. */
export class Examiner {
  /** The transitions of the messages that are not sent. */
  readonly setbacks: Change[] = []
  readonly #chain: Chain
  readonly #context: Context
  readonly #head: Block

  constructor(chain: Chain, context: Context, head: Block) {
    this.#chain = chain
    this.#context = context
    this.#head = head
  }

  hold(record: ReadyRecord, wait: Wait): void {
    this.setbacks.push(this.#context.transitions.waiting(record, wait))
  }

  /** `undefined`, with a setback noted, when it reverts or may not spend that much. */
  async estimateAlone(record: ReadyRecord, from: Address): Promise<number | undefined> {
    const { to, data, value = '0', minGas = 0 } = record.progress.call
    const estimate = await this.#chain.estimateGas(
      { to, data, value: BigInt(value), from },
      this.#head.number,
    )
    if (estimate.success) {
      const wait = await this.judge(record, Math.max(estimate.gas, minGas))
      if (!wait) return estimate.gas
      this.hold(record, wait)
    } else if (!(await this.#foundDone(record))) {
      if (estimate.reverted) this.#blame(record, estimate.data)
      else this.hold(record, estimateRefused(estimate.detail, Date.now() - record.seenAt))
    }
    return undefined
  }

  /** What forbids spending this much gas on it, if anything does. */
  judge(record: ReadyRecord, gas: number): Promise<Wait | undefined> {
    const { config, store, protocols } = this.#context
    const limits = { chain: this.#chain.config, blockGasLimit: this.#head.gasLimit }
    return gasVerdict(record, gas, { ...limits, config, controls: store.controls.current, protocols })
  }

  async failedInBatch(record: ReadyRecord, data: Hex): Promise<void> {
    if (await this.#foundDone(record)) return
    const { revert, retries } = record.progress
    if (revert === boundedRevert(data) && retries % RETRIES_PER_LONE_TRIAL !== 0) this.#blame(record, data)
    else this.setbacks.push(this.#context.transitions.readyAlone(record))
  }

  async #foundDone(record: ReadyRecord): Promise<boolean> {
    const { protocols, transitions } = this.#context
    const block = this.#head.number
    const done = await protocols.of(record).isDone(record, block)
    if (done) this.setbacks.push(transitions.deliveredByOther(record, { block }))
    return done
  }

  #blame(record: ReadyRecord, revert: Hex): void {
    this.hold(record, this.#context.protocols.of(record).explainRevert(record, boundedRevert(revert)))
  }
}
