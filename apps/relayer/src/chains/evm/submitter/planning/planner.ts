import type { Call } from '../../../../core/record.ts'
import { isRpcError } from '../../../../core/rpc-error.ts'
import { estimateRefused, overLearntLimit } from '../../../../core/send-waits.ts'
import { chunkByWeight, halves } from '../../../../support/collections.ts'
import { settleAll } from '../../../../support/settle-all.ts'
import { errorText } from '../../../../support/text.ts'
import {
  batchGasTarget,
  calldataGas,
  gasCeiling,
  gasLimitFor,
  simulationGas,
  TRANSACTION_GAS,
} from '../../gas-limits.ts'
import type { EvmConfig } from '../../settings.ts'
import type { Block } from '../../types.ts'
import type { Lane } from '../lane.ts'
import { batchCaps, describeSize, type Limits, loneWaitMs, shareWithin, sizeOf } from '../limits.ts'
import type { Fees } from '../pricing/fees.ts'
import type { Payload } from '../signing.ts'
import type { BatchEstimate, BatchSimulator, Simulation } from './batch-simulator.ts'
import type { DeliveryCheck } from './delivery-check.ts'
import { byteLimitOf } from './estimate.ts'
import { evenly } from './grouping.ts'
import type { ReadyRecord } from './ready-record.ts'

/** A call that uses more gains little from a batch, and could starve the others in it. */
const HEAVY_GAS = 1_000_000
/** Alone, a call also pays to warm the accounts and slots that an earlier call of its batch warmed. */
const WARMING_GAS = 150_000
/** Where the RPC cannot meter, a batch that averages more may hide a heavy call, so each is estimated. */
const PLAIN_GAS = 150_000

export interface BatchItem {
  record: ReadyRecord
  /** Its weight in the split of the cost. */
  gas: number
  /** About what it would cost alone. */
  estimate: number
}

export interface Plan {
  lane: Lane
  payload: Payload
  items: BatchItem[]
}

/** What the transactions of one pass share. */
export interface Terms {
  /** Its gas limit is the largest of recent blocks, and `usualBlockGas` the smallest. */
  head: Block
  usualBlockGas: number
  fees: Fees
  limits: Limits
}

export interface PlannerParts extends Terms {
  config: EvmConfig
  lane: Lane
  check: DeliveryCheck
  /** Unset on a chain without Multicall3, where every group is one message. */
  simulator: BatchSimulator | undefined
  accept(plan: Plan): void
}

interface SimulatedCall {
  record: ReadyRecord
  simulation: Simulation
  /** Its gas, with that of its calldata. */
  weight: number
}

const callOf = (record: ReadyRecord): Call => record.progress.call
const recordsOf = (calls: readonly { record: ReadyRecord }[]): ReadyRecord[] =>
  calls.map(({ record }) => record)
const usedGas = ({ simulation }: SimulatedCall): number => simulation.gas ?? 0

/** One call may be what takes the node too long, so it is singled out and set back while the others go on. */
const isUnanswered = (error: unknown): boolean => isRpcError(error, 'timeout', 'unavailable')

function splitIfUnanswered(error: unknown): undefined {
  if (!isUnanswered(error)) throw error
}

/** Light calls in batches of at most `target` gas, then each heavy one alone. */
function packed(calls: readonly SimulatedCall[], target: number): SimulatedCall[][] {
  const light = calls.filter((call) => usedGas(call) <= HEAVY_GAS)
  const heavy = calls.filter((call) => usedGas(call) > HEAVY_GAS)
  return [...chunkByWeight(light, target, ({ weight }) => weight), ...heavy.map((call) => [call])]
}

/** Turns a group of ready messages into transactions of one lane that pass at one head. */
export class Planner {
  readonly #parts: PlannerParts
  readonly #targetGas: number

  constructor(parts: PlannerParts) {
    this.#parts = parts
    this.#targetGas = batchGasTarget(parts.usualBlockGas, parts.config)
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
    const { check, lane, accept, config, fees, limits } = this.#parts
    const gas = await check.estimateAlone(record, lane.address).catch((error: unknown) => {
      if (!isUnanswered(error)) throw error
      return check.hold(record, estimateRefused(errorText(error), Date.now() - record.seenAt))
    })
    if (gas === undefined) return
    const { to, data, value = '0', minGas = 0 } = callOf(record)
    const payload = { to, data, value: BigInt(value), gas: this.#limitFor(Math.max(gas, minGas)) }
    const size = sizeOf(payload, fees)
    const waitMs = loneWaitMs(limits, size, Date.now())
    if (waitMs > 0)
      check.hold(record, overLearntLimit(config, describeSize({ gas: size.gas, bytes: size.bytes }), waitMs))
    else accept({ lane, payload, items: [{ record, gas, estimate: gas }] })
  }

  async #together(records: readonly ReadyRecord[], simulator: BatchSimulator): Promise<void> {
    const { check, head, lane } = this.#parts
    const simulations = await simulator.run(records.map(callOf), lane.address, head).catch(splitIfUnanswered)
    if (!simulations) return this.#regroup(halves(records))
    const tried = records.map((record, at) => {
      const simulation = simulations[at] as Simulation
      return { record, simulation, weight: (simulation.gas ?? 0) + calldataGas(callOf(record).data) }
    })

    // What follows a call that burnt all the gas ran with too little gas, so it is simulated again.
    const gasBurner = tried.find((call) => usedGas(call) > simulationGas(head.gasLimit) / 2)?.record
    if (gasBurner) return this.#regroup([[gasBurner], records.filter((record) => record !== gasBurner)])

    const failing = tried.filter(({ simulation }) => !simulation.success)
    await settleAll(failing.map(({ record, simulation }) => check.failedInBatch(record, simulation.data)))

    const passing = tried.filter(({ simulation }) => simulation.success)
    const groups = packed(passing, this.#targetGas)
    if (groups.length === 1 && passing.length > 1) return this.#sendBatch(passing, simulator)
    return this.#regroup(groups.map(recordsOf))
  }

  async #sendBatch(calls: readonly SimulatedCall[], simulator: BatchSimulator): Promise<void> {
    const { lane, accept } = this.#parts
    const batch = await this.#estimate(calls, simulator)
    if (!batch || !this.#fits(batch)) return this.#regroup(halves(recordsOf(calls)))

    const payload = this.#payloadOf(batch, simulator)
    const share = this.#shareAllowed(payload)
    if (share < 1)
      return this.#regroup(evenly(recordsOf(calls), await this.#countAllowed(calls, share, simulator)))

    const admitted = await Promise.all(calls.map((call) => this.#admit(call, batch.unmetered, calls.length)))
    const items = admitted.filter((item) => item !== undefined)
    if (items.length < calls.length) return this.plan(recordsOf(items))
    accept({ lane, payload, items })
  }

  #estimate(calls: readonly SimulatedCall[], simulator: BatchSimulator): Promise<BatchEstimate | undefined> {
    const { head, lane } = this.#parts
    const simulations = calls.map(({ simulation }) => simulation)
    return simulator
      .estimate(recordsOf(calls).map(callOf), simulations, lane.address, head)
      .catch(splitIfUnanswered)
  }

  #payloadOf({ data, gas }: BatchEstimate, { multicall }: BatchSimulator): Payload {
    return { to: multicall, data, value: 0n, gas: this.#limitFor(gas) }
  }

  /**
   * Each part bears a transaction's fixed gas, so a plain share of the calls may still be too many. The first part
   * is sized until it fits: otherwise every part would be split again, into halves.
   */
  async #countAllowed(
    calls: readonly SimulatedCall[],
    share: number,
    simulator: BatchSimulator,
  ): Promise<number> {
    const part = calls.slice(0, Math.max(1, Math.floor(calls.length * share)))
    const batch = part.length > 1 && (await this.#estimate(part, simulator))
    const partShare = batch ? this.#shareAllowed(this.#payloadOf(batch, simulator)) : 1
    return partShare < 1 ? this.#countAllowed(part, partShare, simulator) : part.length
  }

  /** How much of a batch the chain's limits allow in one transaction: 1 for all of it. */
  #shareAllowed(payload: Payload): number {
    const { config, fees, limits } = this.#parts
    const size = sizeOf(payload, fees)
    return Math.min(
      shareWithin(size, batchCaps(limits, Date.now())),
      shareWithin(size, { bytes: byteLimitOf(config) }),
    )
  }

  #fits({ gas, unmetered }: BatchEstimate): boolean {
    const { usualBlockGas, config } = this.#parts
    return gas <= gasCeiling(usualBlockGas, config) && unmetered <= 2 * this.#targetGas
  }

  /** Gas rules judge what a message would cost alone. That is asked for only when a generous bound would fail them. */
  async #admit(call: SimulatedCall, unmetered: number, batchSize: number): Promise<BatchItem | undefined> {
    const { check, lane } = this.#parts
    const { record, weight: own } = call
    const gas = Math.ceil(own + (unmetered + TRANSACTION_GAS) / batchSize)
    const mayBeHeavy = call.simulation.gas === undefined && unmetered / batchSize > PLAIN_GAS
    const wait = mayBeHeavy
      ? undefined
      : await check.judge(record, TRANSACTION_GAS + own + WARMING_GAS + unmetered)
    // A wait that names no gas would be the same at any estimate.
    if (wait && wait.gasNeeded === undefined) return void check.hold(record, wait)
    if (!mayBeHeavy && !wait)
      return { record, gas, estimate: Math.ceil(TRANSACTION_GAS + own + unmetered / batchSize) }
    const estimate = await check.estimateAlone(record, lane.address)
    return estimate === undefined ? undefined : { record, gas: mayBeHeavy ? estimate : gas, estimate }
  }

  #limitFor(estimate: number): number {
    return gasLimitFor(estimate, this.#parts.head.gasLimit, this.#parts.config)
  }
}
