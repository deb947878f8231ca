import type { Hex } from 'viem'
import type { Call } from '../../../core/record.ts'
import type { Quote } from '../../../core/sending/send-gate.ts'
import type { BatchItem, Batching, BatchSimulation, ReadyRecord } from '../../../core/sending/tx-adapter.ts'
import { chunkByWeight, halves } from '../../../support/collections.ts'
import { clamp, sum } from '../../../support/numbers.ts'
import type { EvmChain } from '../chain.ts'
import {
  batchGasTarget,
  calldataGas,
  gasCeiling,
  gasLimitFor,
  simulationGas,
  TRANSACTION_GAS,
} from '../gas-limits.ts'
import type { Block } from '../types.ts'
import { BatchSimulator, type MeteredCall, simulatedBytes } from './batch-simulator.ts'
import type { PricedSimulation } from './priced-simulation.ts'
import { byteLimitOf, type Quoter } from './quoter.ts'
import { bytesOf, type EvmPlan } from './signing.ts'

const DEFAULT_BATCH_SIZE = 32
/** Nodes refuse transactions of over 128 KB, and some rollups of over 95 KB. */
const MAX_BATCH_BYTES = 90_000
/** A call that uses more gains little from a batch, and could starve the others in it. */
const HEAVY_GAS = 1_000_000
/** Alone, a call also pays to warm the accounts and slots that an earlier call of its batch warmed. */
const WARMING_GAS = 150_000
/**
 * Where the RPC cannot meter, a batch that averages more may hide a heavy call, so each is estimated. The cost of a
 * lighter batch is split evenly.
 */
const PLAIN_GAS = 150_000

interface Tried {
  record: ReadyRecord
  result: MeteredCall
  /** Its gas, with that of its calldata. */
  weight: number
}

const callOf = (record: ReadyRecord): Call => record.progress.call
const recordsOf = (calls: readonly Tried[]): ReadyRecord[] => calls.map(({ record }) => record)
const usedGas = ({ result }: Tried): number => result.gas ?? 0

/** Light calls in batches of at most `target` gas, then each heavy one alone. */
function packed(calls: readonly Tried[], target: number): Tried[][] {
  const light = calls.filter((call) => usedGas(call) <= HEAVY_GAS)
  const heavy = calls.filter((call) => usedGas(call) > HEAVY_GAS)
  return [...chunkByWeight(light, target, ({ weight }) => weight), ...heavy.map((call) => [call])]
}

function itemOf({ record, result, weight }: Tried, unmetered: number, batchSize: number): BatchItem {
  const mayBeHeavy = result.gas === undefined && unmetered / batchSize > PLAIN_GAS
  return {
    record,
    gas: Math.ceil(weight + (unmetered + TRANSACTION_GAS) / batchSize),
    alone: {
      least: Math.ceil(TRANSACTION_GAS + weight + unmetered / batchSize),
      most: mayBeHeavy ? undefined : TRANSACTION_GAS + weight + WARMING_GAS + unmetered,
    },
  }
}

/** Packs calls into Multicall3 transactions, in which one that fails does not fail the others. */
export class MulticallBatching implements Batching<EvmPlan> {
  readonly #chain: EvmChain
  readonly #quoter: Quoter
  readonly #simulator: BatchSimulator
  /** Of the last batch. It sizes the next ones, so that they rarely need splitting. */
  #gasPerCall = 1

  constructor(chain: EvmChain, quoter: Quoter, priced: PricedSimulation) {
    this.#chain = chain
    this.#quoter = quoter
    this.#simulator = new BatchSimulator(chain, priced)
  }

  size(): number {
    const { multicall, config } = this.#chain
    const byGas = Math.floor((0.9 * this.#targetGas) / this.#gasPerCall)
    return multicall ? clamp(Math.max(2, byGas), 1, config.maxBatchSize ?? DEFAULT_BATCH_SIZE) : 1
  }

  async quote(call: Call, gas: number): Promise<Quote> {
    return (await this.#quoter.price(call, gas, await this.#quoter.head())).quote
  }

  async simulate(records: readonly ReadyRecord[], from: Hex): Promise<BatchSimulation<EvmPlan>> {
    const head = await this.#quoter.head()
    const block = head.number
    const maxBytes = Math.min(MAX_BATCH_BYTES, byteLimitOf(this.#chain.config) - bytesOf({ data: '0x' }))
    const byBytes = chunkByWeight(records, maxBytes, (record) => bytesOf(callOf(record))).flatMap((group) =>
      chunkByWeight(group, this.#simulator.maxBytes, (record) => simulatedBytes(callOf(record))),
    )
    if (byBytes.length > 1) return { block, failed: [], groups: byBytes }
    const results = await this.#simulator.run(records.map(callOf), from, head)
    if (!results) return { block, failed: [], groups: halves(records) }

    const tried = records.map((record, at) => {
      const result = results[at] as MeteredCall
      return { record, result, weight: (result.gas ?? 0) + calldataGas(callOf(record).data) }
    })
    // What follows a call that burnt all the gas ran with too little gas, so it is simulated again.
    const burner = tried.find((call) => usedGas(call) > simulationGas(head.gasLimit) / 2)?.record
    if (burner)
      return { block, failed: [], groups: [[burner], records.filter((record) => record !== burner)] }

    const failed = tried
      .filter(({ result }) => !result.success)
      .map(({ record, result }) => ({ record, data: result.data }))
    const passing = tried.filter(({ result }) => result.success)
    const groups = packed(passing, this.#targetGas)
    if (groups.length !== 1 || passing.length < 2) return { block, failed, groups: groups.map(recordsOf) }
    return {
      block,
      failed,
      ...((await this.#plan(passing, from, head)) ?? { groups: halves(recordsOf(passing)) }),
    }
  }

  get #targetGas(): number {
    return batchGasTarget(this.#quoter.usualBlockGas, this.#chain.config)
  }

  /** `undefined` when the node says that the batch fails, or it is too large after all. */
  async #plan(
    calls: readonly Tried[],
    from: Hex,
    head: Block,
  ): Promise<{ plan: EvmPlan; items: BatchItem[] } | undefined> {
    const { config } = this.#chain
    const results = calls.map(({ result }) => result)
    const batch = await this.#simulator.estimate(recordsOf(calls).map(callOf), results, from, head)
    if (
      !batch ||
      batch.gas > gasCeiling(this.#quoter.usualBlockGas, config) ||
      batch.unmetered > 2 * this.#targetGas
    )
      return undefined
    const payload = { ...batch, value: 0n, gas: gasLimitFor(batch.gas, head.gasLimit, config) }
    const plan = await this.#quoter.plan(payload, (await this.#quoter.fees(head)).fees)
    const items = calls.map((call) => itemOf(call, batch.unmetered, calls.length))
    this.#gasPerCall = sum(items.map(({ gas }) => gas)) / items.length
    return { plan, items }
  }
}
