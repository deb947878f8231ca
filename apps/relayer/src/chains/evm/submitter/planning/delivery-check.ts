import type { Hex } from '@ferry/codec'
import type { Address } from 'viem'
import type { SubmitterPorts } from '../../../../core/chain-driver.ts'
import type { Change, Wait } from '../../../../core/record.ts'
import { boundedRevert } from '../../../../core/record.ts'
import type { Block } from '../../types.ts'
import type { Outbox } from '../outbox.ts'
import type { Quoter } from '../pricing/quoter.ts'
import { requestFor } from './estimate.ts'
import type { ReadyRecord } from './ready-record.ts'

/** A message that fails in a batch as it did alone is not tried alone again, except on every fourth retry. */
const RETRIES_PER_LONE_SIMULATION = 4

type Ports = Pick<SubmitterPorts, 'gate' | 'protocols' | 'transitions'>

/** Puts single messages to the send gate at one head, and reports the transitions of those that are not sent. */
export class DeliveryCheck {
  readonly #ports: Ports
  readonly #quoter: Quoter
  readonly #head: Block
  readonly #reject: (change: Change) => void

  constructor(
    { ports, quoter }: Pick<Outbox, 'ports' | 'quoter'>,
    head: Block,
    reject: (change: Change) => void,
  ) {
    this.#reject = reject
    this.#ports = ports
    this.#quoter = quoter
    this.#head = head
  }

  hold(record: ReadyRecord, wait: Wait): void {
    this.#reject(this.#ports.transitions.waiting(record, wait))
  }

  /** `undefined`, with a rejection noted, when it reverts or may not spend that much. */
  async estimateAlone(record: ReadyRecord, from: Address): Promise<number | undefined> {
    const { call } = record.progress
    const block = this.#head.number
    const estimate = await this.#quoter.priced.estimateGas(requestFor(call, from), this.#head, block)
    const decision = await this.#ports.gate.decide(
      record,
      await this.#quoter.estimate(estimate, call, this.#head),
      block,
    )
    if (decision.status === 'waiting') this.hold(record, decision.wait)
    else if (decision.status === 'done') this.#noteDone(record)
    return decision.status === 'send' && estimate.success ? estimate.gas : undefined
  }

  /** What forbids spending this much gas on it, if anything does. */
  async judge(record: ReadyRecord, gas: number): Promise<Wait | undefined> {
    return this.#ports.gate.check(record, await this.#quoter.quote(record.progress.call, gas, this.#head))
  }

  async failedInBatch(record: ReadyRecord, data: Hex): Promise<void> {
    const protocol = this.#ports.protocols.of(record)
    if (await protocol.isDone(record, this.#head.number)) return this.#noteDone(record)
    const { revert, retries } = record.progress
    if (revert === boundedRevert(data) && retries % RETRIES_PER_LONE_SIMULATION !== 0)
      this.hold(record, protocol.explainRevert(record, revert))
    else this.#reject(this.#ports.transitions.readyAlone(record))
  }

  #noteDone(record: ReadyRecord): void {
    this.#reject(this.#ports.transitions.deliveredByOther(record, { block: this.#head.number }))
  }
}
