import type { Hex } from '@ferry/codec'
import type { Call } from '../../../core/record.ts'
import type { Quote } from '../../../core/sending/send-gate.ts'
import type { Batching, BatchSimulation, ReadyRecord } from '../../../core/sending/tx-adapter.ts'
import { halves } from '../../../support/collections.ts'
import type { PerResource } from '../replies.ts'
import type { StarknetConfig } from '../settings.ts'
import { needed } from './fees.ts'
import type { Simulator, StarknetPlan } from './simulator.ts'

/** An account runs several calls in one transaction. One that fails reverts them all, and the fee is still due. */
export class AccountBatching implements Batching<StarknetPlan> {
  readonly #config: StarknetConfig
  readonly #simulator: Simulator
  /** What each call of a batch used in a transaction of its own. */
  readonly #used = new WeakMap<Call, PerResource>()

  constructor(config: StarknetConfig, simulator: Simulator) {
    this.#config = config
    this.#simulator = simulator
  }

  size(): number {
    return this.#config.maxBatchSize
  }

  /** A run of each in turn finds those that fail, and the gas of the others. Only a run of the whole makes a plan. */
  async simulate(records: readonly ReadyRecord[], signer: Hex): Promise<BatchSimulation<StarknetPlan>> {
    const head = await this.#simulator.head()
    const calls = records.map(({ progress: { call } }) => ({ call, signer }))
    const runs = await this.#simulator.inTurn(calls, head)
    if (!runs) return { block: head.number, failed: [], groups: records.map((record) => [record]) }

    const failed: BatchSimulation['failed'] = []
    const items = runs.flatMap((run, at) => {
      const record = records[at] as ReadyRecord
      if ('revert' in run) {
        failed.push({ record, data: run.revert })
        return []
      }
      this.#used.set(record.progress.call, run.used)
      const gas = Number(needed(run.used).l2_gas)
      return [{ record, gas, alone: { least: gas, most: gas } }]
    })
    const passing = items.map(({ record }) => record)
    if (passing.length < 2) return { block: head.number, failed, groups: passing.map((record) => [record]) }
    const { block, estimate, plan } = await this.#simulator.together(
      passing.map(({ progress }) => progress.call),
      signer,
    )
    // A plan at the cap has lost some of its margin.
    const fits = plan && estimate.status === 'passes' && plan.gas < this.#config.fees.gasLimitCap
    return fits ? { block, failed, plan, items } : { block, failed, groups: halves(passing) }
  }

  async quote(call: Call, gas: number): Promise<Quote> {
    const used = this.#used.get(call) ?? { l1_gas: 0n, l2_gas: BigInt(gas), l1_data_gas: 0n }
    return this.#simulator.quote(used, await this.#simulator.head())
  }
}
