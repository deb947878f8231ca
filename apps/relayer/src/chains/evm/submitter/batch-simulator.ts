import { byteLength, numberAt } from '@ferry/codec'
import type { Address, Hex } from 'viem'
import { isRpcError } from '../../../core/rpc-error.ts'
import { sum } from '../../../support/numbers.ts'
import type { EvmChain } from '../chain.ts'
import { batchEstimate, simulationGas } from '../gas-limits.ts'
import { aggregatedBytes, decodeAggregate, encodeAggregate, type SubCall } from '../multicall.ts'
import type { Block, CallResult } from '../types.ts'
import type { PricedSimulation } from './priced-simulation.ts'

/** Exists only inside a simulation, where it answers with the gas that is left: GAS, MSTORE at 0, RETURN. */
const METER: SubCall = { to: '0x00000000000000000000000000000000fe771e7e', data: '0x' }
const METER_CODE = { [METER.to]: { code: '0x5a60005260206000f3' as Hex } }
const RECALIBRATE_MS = 600_000
const DISAGREEMENT_MS = 10_000
/** A node estimates by running the calls many times over, so it is given only a few. */
const CALIBRATION_CALLS = 3
const CALIBRATION_TOLERANCE = 1.02

/** What a call adds to the request that simulates its batch. */
export const simulatedBytes = (call: SubCall): number => aggregatedBytes(call) + aggregatedBytes(METER)

/** Why a batch gave no results. */
type Failure = 'reverted' | 'too-large' | 'refused'

export interface MeteredCall extends CallResult {
  /** Unset on a chain whose RPC cannot meter. */
  gas?: number
}

export interface BatchEstimate {
  to: Address
  data: Hex
  gas: number
  /** How much of `gas` the meter did not see, such as a rollup's data fee. */
  unmetered: number
}

/** Runs a batch once, and learns from that one call which of its calls pass and what each uses. */
export class BatchSimulator {
  readonly #chain: EvmChain
  readonly #priced: PricedSimulation
  #meterOffUntil: number
  /** The smallest request that was refused in unknown words since one last passed. */
  #refusedBytes = Number.POSITIVE_INFINITY
  #calibration: { agrees: Promise<boolean>; until: number } | undefined

  constructor(chain: EvmChain, priced: PricedSimulation) {
    this.#priced = priced
    this.#chain = chain
    this.#meterOffUntil = chain.config.technicalStack === 'zksync' ? Number.POSITIVE_INFINITY : 0
  }

  /** Nothing is batched on a chain that lacks it. */
  get #multicall(): Address {
    return this.#chain.config.batchContractAddress
  }

  /** The most `simulatedBytes` that one batch may have. */
  get maxBytes(): number {
    return this.#priced.maxCallBytes
  }

  /** `undefined` when the batch fails as a whole. */
  async run(calls: readonly SubCall[], from: Address, head: Block): Promise<MeteredCall[] | undefined> {
    const results = await this.#metered(calls, from, head)
    const { callBytes } = this.#priced
    const bytes = sum(calls.map(simulatedBytes))
    if (results === 'too-large') callBytes.refused(bytes)
    if (results === 'refused') this.#refusedBytes = Math.min(this.#refusedBytes, bytes)
    if (typeof results === 'string') return undefined
    // A limit may come in any words, so only a smaller batch that passes shows one.
    if (Number.isFinite(this.#refusedBytes) && bytes < this.#refusedBytes)
      callBytes.refused(this.#refusedBytes)
    this.#refusedBytes = Number.POSITIVE_INFINITY
    callBytes.passed(bytes)
    return results
  }

  async #metered(calls: readonly SubCall[], from: Address, head: Block): Promise<MeteredCall[] | Failure> {
    if (performance.now() < this.#meterOffUntil) return this.#aggregate(calls, from, head)
    const meteredCalls = [METER, ...calls.flatMap((call) => [call, METER])]
    const results = await this.#aggregate(meteredCalls, from, head, METER_CODE)
    if (results === 'refused') {
      // If the RPC takes the same batch without the meter, it was the state override that it refused.
      const unmetered = await this.#aggregate(calls, from, head)
      if (typeof unmetered !== 'string') this.#meterOffUntil = performance.now() + RECALIBRATE_MS
      return unmetered
    }
    if (typeof results === 'string') return results
    const gasLeft = (at: number): number => {
      const { data } = results[2 * at] as CallResult
      return byteLength(data) === 32 ? (numberAt(data, 0) * 64) / 63 : 0
    }
    const metered = gasLeft(0) > 0
    return calls.map((_, at) => ({
      ...(results[2 * at + 1] as CallResult),
      gas: metered ? Math.ceil(gasLeft(at) - gasLeft(at + 1)) : undefined,
    }))
  }

  /** The node sizes it only where the meter does not see all gas. `undefined` when it says that the batch fails. */
  async estimate(
    calls: readonly SubCall[],
    simulations: readonly MeteredCall[],
    from: Address,
    head: Block,
  ): Promise<BatchEstimate | undefined> {
    const data = encodeAggregate(calls)
    const used = simulations.flatMap(({ gas }) => gas ?? [])
    const metered = used.length === calls.length ? batchEstimate(data, used) : 0
    if (metered > 0 && (await this.#isMeterWhole(calls, used, from, head)))
      return { to: this.#multicall, data, gas: metered, unmetered: 0 }
    const gas = await this.#askNode(calls, from, head)
    return gas === undefined
      ? undefined
      : { to: this.#multicall, data, gas: Math.max(metered, gas), unmetered: Math.max(0, gas - metered) }
  }

  /** Whether the node's estimate of a few calls agrees with the meter. Batches share the answer for a while. */
  #isMeterWhole(
    calls: readonly SubCall[],
    used: readonly number[],
    from: Address,
    head: Block,
  ): Promise<boolean> | false {
    if (this.#chain.config.technicalStack !== 'other') return false
    if (this.#calibration && performance.now() < this.#calibration.until) return this.#calibration.agrees
    const sample = calls.slice(0, CALIBRATION_CALLS)
    const metered = batchEstimate(encodeAggregate(sample), used.slice(0, CALIBRATION_CALLS))
    const agrees = this.#askNode(sample, from, head).then(
      (gas) => gas !== undefined && gas <= metered * CALIBRATION_TOLERANCE,
      () => false,
    )
    const calibration = { agrees, until: performance.now() + RECALIBRATE_MS }
    this.#calibration = calibration
    // Disagreement may come from the sample's own recipients, so it is not held against the chain for long.
    return agrees.then((agreed) => {
      if (!agreed) calibration.until = performance.now() + DISAGREEMENT_MS
      return agreed
    })
  }

  async #askNode(calls: readonly SubCall[], from: Address, head: Block): Promise<number | undefined> {
    // With failures allowed, a node would find the least gas at which every call fails.
    const request = { to: this.#multicall, data: encodeAggregate(calls, false), from }
    const estimate = await this.#priced.estimateGas(request, head, head.number)
    return estimate.success ? estimate.gas : undefined
  }

  async #aggregate(
    calls: readonly SubCall[],
    from: Address,
    head: Block,
    codeAt?: typeof METER_CODE,
  ): Promise<CallResult[] | Failure> {
    const request = {
      to: this.#multicall,
      data: encodeAggregate(calls),
      from,
      gas: simulationGas(head.gasLimit),
    }
    try {
      const { success, data } = await this.#priced.call(request, head, codeAt)
      return (success && decodeAggregate(data, calls.length)) || 'reverted'
    } catch (error) {
      if (isRpcError(error, 'range')) return 'too-large'
      if (isRpcError(error, 'other', 'pruned')) return 'refused'
      throw error
    }
  }
}
