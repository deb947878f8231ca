import type { Address } from 'viem'
import type { Call, Wait } from '../../../core/record.ts'
import type { Quote } from '../../../core/sending/send-gate.ts'
import { feeAboveCap, overByteLimit } from '../../../core/sending/send-waits.ts'
import type { EvmChain } from '../chain.ts'
import { blockGas, gasCeiling, gasLimitFor } from '../gas-limits.ts'
import type { EvmConfig } from '../settings.ts'
import type { Block, CallRequest } from '../types.ts'
import { coversBaseFee, expectedPrice, type Fees, feesFor } from './fees.ts'
import { MarketWatch } from './market.ts'
import { RollupFees } from './rollup-fees.ts'
import { bytesOf, type EvmPlan, type Payload, planFor } from './signing.ts'

/** What the pools of geth and reth take. */
const MAX_BYTES = 128 * 1_024
const BLOCK_MEMORY_MS = 600_000

export const byteLimitOf = ({ transactionOverrides }: EvmConfig): number =>
  transactionOverrides.maxBytes ?? MAX_BYTES

export function overByteLimitOf(call: Call, config: EvmConfig): Wait | undefined {
  const [bytes, limit] = [bytesOf(call), byteLimitOf(config)]
  return bytes > limit ? overByteLimit(config, bytes, limit) : undefined
}

export const requestFor = ({ to, data, value = '0' }: Call, from: Address | undefined): CallRequest => ({
  to,
  data,
  from,
  value: BigInt(value),
})

/** A rollup's fee has a margin, because the L1's fee moves. */
const withMargin = (rollupFee: bigint): bigint => (rollupFee * 5n) / 4n

/** The gas limits of recent blocks. Some chains mix small blocks with a few large ones. */
type BlockSizes = Record<'smallest' | 'largest', { gas: number; at: number }>

function withBlock(sizes: BlockSizes | undefined, gas: number, now: number): BlockSizes {
  const sample = { gas, at: now }
  // A limit of 0 is unknown, and gives way to any other.
  const stands = (old: typeof sample): boolean => old.gas > 0 && now - old.at < BLOCK_MEMORY_MS
  const { smallest = sample, largest = sample } = sizes ?? {}
  return {
    smallest: stands(smallest) && (gas === 0 || smallest.gas < gas) ? smallest : sample,
    largest: stands(largest) && largest.gas > gas ? largest : sample,
  }
}

/** Prices calls at the newest head that has been read. It needs no signer. */
export class Quoter {
  readonly market: MarketWatch
  readonly #chain: EvmChain
  readonly rollupFees: RollupFees
  #sizes: BlockSizes | undefined

  constructor(chain: EvmChain) {
    this.#chain = chain
    this.market = new MarketWatch(chain)
    this.rollupFees = new RollupFees(chain)
  }

  /** Its gas limit is the largest of recent blocks. */
  async head(): Promise<Block> {
    const { latest } = this.#chain
    const head = latest.block ?? (await latest.get(0))
    this.#sizes = withBlock(this.#sizes, head.gasLimit, performance.now())
    return { ...head, gasLimit: this.#sizes.largest.gas }
  }

  /** The smallest gas limit of recent blocks, which batches are sized for. */
  get usualBlockGas(): number {
    return this.#sizes?.smallest.gas ?? 0
  }

  /** `wait` is set when the operator's caps keep the fees below the base fee. */
  async fees(head: Block): Promise<{ fees: Fees; wait?: Wait }> {
    const { config } = this.#chain
    const fees = feesFor(await this.market.at(head), config.transactionOverrides)
    return coversBaseFee(fees, head.baseFee)
      ? { fees }
      : { fees, wait: feeAboveCap(config, head.baseFee, fees.price) }
  }

  async plan(payload: Payload, fees: Fees): Promise<EvmPlan> {
    return planFor(payload, fees, withMargin(await this.rollupFees.expected(payload)))
  }

  /** The call alone, if it used this much gas. */
  async price(
    { to, data, value = '0' }: Call,
    gas: number,
    head: Block,
  ): Promise<{ quote: Quote; plan: EvmPlan }> {
    const { config } = this.#chain
    const payload = {
      to,
      data,
      value: BigInt(value),
      gas: gasLimitFor(Math.ceil(gas), head.gasLimit, config),
    }
    const [{ fees }, rollupFee] = await Promise.all([this.fees(head), this.rollupFees.expected(payload)])
    const plan = planFor(payload, fees, withMargin(rollupFee))
    const ceiling = gasCeiling(head.gasLimit, config)
    const quote = {
      gas,
      cost: BigInt(Math.ceil(gas)) * expectedPrice(fees, head.baseFee) + rollupFee + payload.value,
      maxCost: plan.maxCost,
      lacksDataFee: !this.rollupFees.isAnswered,
      offered: fees.price,
      ceiling: {
        gas: ceiling,
        setting: ceiling < blockGas(head.gasLimit) ? 'gasLimitCap' : 'the block gas limit',
      },
    }
    return { quote, plan }
  }
}
