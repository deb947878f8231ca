import type { Hex } from 'viem'
import { boundedRevert } from '../chain/revert.ts'
import type { Block } from '../chain/types.ts'
import { rulesChange } from '../policy/gate.ts'
import type { Call, Change, MessageRecord, Wait } from '../store/record.ts'
import { chunkByWeight, halves } from '../support/collections.ts'
import { settleAll } from '../support/settle-all.ts'
import type { BatchSimulator, Trial } from './batch-simulator.ts'
import {
  batchGasTarget,
  calldataGas,
  gasCeiling,
  gasLimitFor,
  simulationGas,
  TRANSACTION_GAS,
} from './gas-limits.ts'
import type { Lane } from './lane.ts'
import type { Outbox } from './outbox.ts'
import type { Payload } from './signing.ts'
import { overGasLimit } from './waits.ts'

/** A call that uses more gains little from a batch, and could starve the others in it. */
const HEAVY_GAS = 1_000_000
/** Alone, a call also pays to warm the accounts and slots that an earlier call of its batch warmed. */
const WARMING_GAS = 150_000
/** A batch's verdict stands for a message that has failed alone in the same way, but not for ever. */
const RETRIES_PER_LONE_TRIAL = 4

export type ReadyRecord = MessageRecord & { progress: { call: Call } }

export interface Passenger {
  record: ReadyRecord
  /** Its weight in the split of the cost. */
  gas: number
  /** About what it would cost alone. */
  estimate: number
}

export interface Plan {
  lane: Lane
  payload: Payload
  passengers: Passenger[]
}

interface Tried {
  record: ReadyRecord
  trial: Trial
}

/** Turns ready messages into transactions that pass at one head, and says why the others do not. */
export class Planner {
  /** For the messages that are in no plan. */
  readonly setbacks: Change[] = []
  readonly #outbox: Outbox
  readonly #head: Block
  readonly #ship: (plan: Plan) => Promise<void>

  constructor(outbox: Outbox, head: Block, ship: (plan: Plan) => Promise<void>) {
    this.#outbox = outbox
    this.#head = head
    this.#ship = ship
  }

  async alone(record: ReadyRecord, lane: Lane): Promise<void> {
    const gas = await this.#estimateAlone(record, lane)
    if (gas === undefined) return
    const { to, data, value = '0', minGas = 0 } = record.progress.call
    const payload = { to, data, value: BigInt(value), gas: this.#limitFor(Math.max(gas, minGas)) }
    await this.#ship({ lane, payload, passengers: [{ record, gas, estimate: gas }] })
  }

  async together(records: readonly ReadyRecord[], lane: Lane, simulator: BatchSimulator): Promise<void> {
    const regroup = async (groups: readonly (readonly ReadyRecord[])[]): Promise<void> => {
      await settleAll(groups.map((group) => this.together(group, lane, simulator)))
    }
    if (records.length <= 1) return records[0] && this.alone(records[0], lane)
    const trials = await simulator.run(records.map(callOf), lane.address, this.#head)
    if (!trials) return regroup(halves(records))
    const tried = records.map((record, at) => ({ record, trial: trials[at] as Trial }))

    // What follows a call that burnt all the gas has not had a fair trial.
    const burner = tried.findIndex(({ trial }) => (trial.gas ?? 0) > simulationGas(this.#head.gasLimit) / 2)
    if (burner >= 0) return regroup([[records[burner] as ReadyRecord], records.toSpliced(burner, 1)])
    await settleAll(
      tried.filter(({ trial }) => !trial.success).map((failure) => this.#failedInBatch(failure)),
    )

    const passing = tried.filter(({ trial }) => trial.success)
    const target = batchGasTarget(this.#head.gasLimit, this.#outbox.chain.config)
    const isHeavy = ({ trial }: Tried): boolean => (trial.gas ?? 0) > HEAVY_GAS
    const light = chunkByWeight(
      passing.filter((call) => !isHeavy(call)),
      target,
      weightOf,
    )
    const groups = [...light, ...passing.filter(isHeavy).map((call) => [call])].map(recordsOf)
    // A part of a batch costs more than it did in the whole, so it is simulated again.
    if (groups.length !== 1 || passing.length === 1) return regroup(groups)

    const batch = await simulator.estimate(
      recordsOf(passing).map(callOf),
      passing.map(({ trial }) => trial),
      lane.address,
      this.#head,
    )
    const fits =
      batch &&
      batch.gas <= gasCeiling(this.#head.gasLimit, this.#outbox.chain.config) &&
      batch.unmetered <= 2 * target
    if (!fits) return regroup(halves(recordsOf(passing)))
    const passengers = (
      await Promise.all(passing.map((call) => this.#admit(call, batch.unmetered, passing.length, lane)))
    ).flat()
    if (passengers.length < passing.length) return regroup([passengers.map(({ record }) => record)])
    const payload = { to: simulator.multicall, data: batch.data, value: 0n, gas: this.#limitFor(batch.gas) }
    await this.#ship({ lane, payload, passengers })
  }

  /** Gas rules judge what a message would cost alone. That is asked for only when a generous bound would fail them. */
  async #admit(call: Tried, unmetered: number, batchSize: number, lane: Lane): Promise<Passenger[]> {
    const { record } = call
    const own = weightOf(call)
    const gas = Math.ceil(own + (unmetered + TRANSACTION_GAS) / batchSize)
    if (!(await this.#judge(record, TRANSACTION_GAS + own + WARMING_GAS + unmetered)))
      return [{ record, gas, estimate: Math.ceil(TRANSACTION_GAS + own + unmetered / batchSize) }]
    const estimate = await this.#estimateAlone(record, lane)
    return estimate === undefined ? [] : [{ record, gas, estimate }]
  }

  /** `undefined`, with a setback noted, when it reverts or may not spend that much. */
  async #estimateAlone(record: ReadyRecord, lane: Lane): Promise<number | undefined> {
    const { chain, context } = this.#outbox
    const { to, data, value = '0', minGas = 0 } = record.progress.call
    const estimate = await chain.estimateGas(
      { to, data, value: BigInt(value), from: lane.address },
      this.#head.number,
    )
    if (!estimate.success) {
      if (!(await this.#foundDone(record))) this.#blame(record, estimate.data)
      return undefined
    }
    const wait = await this.#judge(record, Math.max(estimate.gas, minGas))
    if (wait) this.setbacks.push(context.transitions.waiting(record, wait))
    return wait ? undefined : estimate.gas
  }

  async #judge(record: ReadyRecord, gas: number): Promise<Wait | undefined> {
    const { chain, context } = this.#outbox
    const { transactionGasLimit, skipTransactionGasLimitFor } = context.config
    const rules = rulesChange(context.store.controls.current)
    const ceiling = gasCeiling(this.#head.gasLimit, chain.config)
    if (gas > ceiling)
      return overGasLimit(
        gas,
        ceiling,
        ceiling < this.#head.gasLimit ? 'gasLimitCap' : 'the block gas limit',
        rules,
      )
    if (
      transactionGasLimit !== undefined &&
      gas > transactionGasLimit &&
      !skipTransactionGasLimitFor.includes(chain.name)
    )
      return overGasLimit(gas, Number(transactionGasLimit), 'transactionGasLimit', rules)
    return context.protocols.of(record).judgeGas(record, gas)
  }

  async #failedInBatch({ record, trial }: Tried): Promise<void> {
    if (await this.#foundDone(record)) return
    const { revert, retries } = record.progress
    if (revert === boundedRevert(trial.data) && retries % RETRIES_PER_LONE_TRIAL !== 0)
      this.#blame(record, trial.data)
    else this.setbacks.push(this.#outbox.context.transitions.readyAlone(record))
  }

  async #foundDone(record: ReadyRecord): Promise<boolean> {
    const { protocols, transitions } = this.#outbox.context
    const block = this.#head.number
    const done = await protocols.of(record).isDone(record, block)
    if (done) this.setbacks.push(transitions.deliveredByOther(record, { block }))
    return done
  }

  #blame(record: ReadyRecord, revert: Hex): void {
    const { protocols, transitions } = this.#outbox.context
    this.setbacks.push(
      transitions.waiting(record, protocols.of(record).explainRevert(record, boundedRevert(revert))),
    )
  }

  #limitFor(estimate: number): number {
    return gasLimitFor(estimate, this.#head.gasLimit, this.#outbox.chain.config)
  }
}

const callOf = (record: ReadyRecord): Call => record.progress.call
const recordsOf = (calls: readonly Tried[]): ReadyRecord[] => calls.map(({ record }) => record)
const weightOf = ({ record, trial }: Tried): number => (trial.gas ?? 0) + calldataGas(callOf(record).data)
