import type { ChainConfig } from '../../../config/types.ts'
import type { Call, MessageRecord } from '../../../core/record.ts'
import { chunkByWeight, halves } from '../../../support/collections.ts'
import { settleAll } from '../../../support/settle-all.ts'
import type { Block } from '../types.ts'
import type { BatchEstimate, BatchSimulator, Trial } from './batch-simulator.ts'
import type { Examiner } from './delivery-check.ts'
import {
  batchGasTarget,
  calldataGas,
  gasCeiling,
  gasLimitFor,
  simulationGas,
  TRANSACTION_GAS,
} from './gas-limits.ts'
import type { Lane } from './lane.ts'
import type { Payload } from './signing.ts'

/** A call that uses more gains little from a batch, and could starve the others in it. */
const HEAVY_GAS = 1_000_000
/** Alone, a call also pays to warm the accounts and slots that an earlier call of its batch warmed. */
const WARMING_GAS = 150_000
/** Where the RPC cannot meter, a batch that averages more may hide a hungry call, so each is estimated. */
const PLAIN_GAS = 150_000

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

export interface PlannerParts {
  config: ChainConfig
  head: Block
  lane: Lane
  examiner: Examiner
  /** Unset on a chain without Multicall3, where every group is one message. */
  simulator: BatchSimulator | undefined
  ship(plan: Plan): Promise<void>
}

interface Tried {
  record: ReadyRecord
  trial: Trial
}

const callOf = (record: ReadyRecord): Call => record.progress.call
const recordsOf = (calls: readonly { record: ReadyRecord }[]): ReadyRecord[] =>
  calls.map(({ record }) => record)
const usedGas = ({ trial }: Tried): number => trial.gas ?? 0
const weightOf = (call: Tried): number => usedGas(call) + calldataGas(callOf(call.record).data)

/** Light calls in batches of at most `target` gas, then each heavy one alone. */
function packed(calls: readonly Tried[], target: number): Tried[][] {
  const light = calls.filter((call) => usedGas(call) <= HEAVY_GAS)
  const heavy = calls.filter((call) => usedGas(call) > HEAVY_GAS)
  return [...chunkByWeight(light, target, weightOf), ...heavy.map((call) => [call])]
}

/** Turns a group of ready messages into transactions of one lane that pass at one head. */
export class Planner {
  readonly #parts: PlannerParts
  readonly #targetGas: number

  constructor(parts: PlannerParts) {
    this.#parts = parts
    this.#targetGas = batchGasTarget(parts.head.gasLimit, parts.config)
  }

  async plan(records: readonly ReadyRecord[]): Promise<void> {
    const { simulator } = this.#parts
    if (simulator && records.length > 1) await this.#together(records, simulator)
    else await settleAll(records.map((record) => this.#alone(record)))
  }

  /** A part of a batch costs more than it did in the whole, so each part is simulated again. */
  #regroup(groups: readonly (readonly ReadyRecord[])[]): Promise<void> {
    return settleAll(groups.map((group) => this.plan(group)))
  }

  async #alone(record: ReadyRecord): Promise<void> {
    const { examiner, lane, ship } = this.#parts
    const gas = await examiner.estimateAlone(record, lane.address)
    if (gas === undefined) return
    const { to, data, value = '0', minGas = 0 } = callOf(record)
    const payload = { to, data, value: BigInt(value), gas: this.#limitFor(Math.max(gas, minGas)) }
    await ship({ lane, payload, passengers: [{ record, gas, estimate: gas }] })
  }

  async #together(records: readonly ReadyRecord[], simulator: BatchSimulator): Promise<void> {
    const { examiner, head, lane } = this.#parts
    const trials = await simulator.run(records.map(callOf), lane.address, head)
    if (!trials) return this.#regroup(halves(records))
    const tried = records.map((record, at) => ({ record, trial: trials[at] as Trial }))

    // What follows a call that burnt all the gas has not had a fair trial.
    const burner = tried.find((call) => usedGas(call) > simulationGas(head.gasLimit) / 2)?.record
    if (burner) return this.#regroup([[burner], records.filter((record) => record !== burner)])

    const failing = tried.filter(({ trial }) => !trial.success)
    await settleAll(failing.map(({ record, trial }) => examiner.failedInBatch(record, trial.data)))

    const passing = tried.filter(({ trial }) => trial.success)
    const groups = packed(passing, this.#targetGas)
    if (groups.length === 1 && passing.length > 1) return this.#shipBatch(passing, simulator)
    return this.#regroup(groups.map(recordsOf))
  }

  async #shipBatch(calls: readonly Tried[], simulator: BatchSimulator): Promise<void> {
    const { head, lane, ship } = this.#parts
    const trials = calls.map(({ trial }) => trial)
    const batch = await simulator.estimate(recordsOf(calls).map(callOf), trials, lane.address, head)
    if (!batch || !this.#fits(batch)) return this.#regroup(halves(recordsOf(calls)))

    const admitted = await Promise.all(calls.map((call) => this.#admit(call, batch.unmetered, calls.length)))
    const passengers = admitted.filter((passenger) => passenger !== undefined)
    if (passengers.length < calls.length) return this.plan(recordsOf(passengers))
    const payload = { to: simulator.multicall, data: batch.data, value: 0n, gas: this.#limitFor(batch.gas) }
    await ship({ lane, payload, passengers })
  }

  #fits({ gas, unmetered }: BatchEstimate): boolean {
    const { head, config } = this.#parts
    return gas <= gasCeiling(head.gasLimit, config) && unmetered <= 2 * this.#targetGas
  }

  /** Gas rules judge what a message would cost alone. That is asked for only when a generous bound would fail them. */
  async #admit(call: Tried, unmetered: number, batchSize: number): Promise<Passenger | undefined> {
    const { examiner, lane } = this.#parts
    const { record } = call
    const own = weightOf(call)
    const gas = Math.ceil(own + (unmetered + TRANSACTION_GAS) / batchSize)
    const mayBeHungry = call.trial.gas === undefined && unmetered / batchSize > PLAIN_GAS
    if (!mayBeHungry && !(await examiner.judge(record, TRANSACTION_GAS + own + WARMING_GAS + unmetered)))
      return { record, gas, estimate: Math.ceil(TRANSACTION_GAS + own + unmetered / batchSize) }
    const estimate = await examiner.estimateAlone(record, lane.address)
    return estimate === undefined ? undefined : { record, gas: mayBeHungry ? estimate : gas, estimate }
  }

  #limitFor(estimate: number): number {
    return gasLimitFor(estimate, this.#parts.head.gasLimit, this.#parts.config)
  }
}
