import { within } from '@ferry/io/timing'
import type { Address, Hex } from 'viem'
import { LearntLimit } from '../../../core/learnt-limit.ts'
import { isRpcError } from '../../../core/rpc-error.ts'
import type { OrderedCall } from '../../../core/sending/tx-adapter.ts'
import { chunkByWeight } from '../../../support/collections.ts'
import { clamp, sum } from '../../../support/numbers.ts'
import type { EvmChain } from '../chain.ts'
import { blockGas } from '../gas-limits.ts'
import { aggregatedBytes, decodeAggregate, encodeAggregate } from '../multicall.ts'
import { callParam, quantity } from '../replies.ts'
import type { Block } from '../types.ts'
import type { Fees } from './fees.ts'
import type { PricedSimulation } from './priced-simulation.ts'
import { type Quoter, requestFor } from './quoter.ts'

/** What geth and reth allow a call by default. */
const CALL_GAS = 50_000_000
const MIN_CALL_GAS = 4_000_000
/** The share of that which the calls are expected to use. */
const FILL = 0.8
const PATIENCE_MS = 5_000
const RETRY_MS = 60_000

const bytesOf = ({ call }: OrderedCall): number => aggregatedBytes(call)

function readStatuses(reply: unknown): boolean[] | undefined {
  const { calls } = Object(Array.isArray(reply) ? reply[0] : undefined)
  return Array.isArray(calls) ? calls.map((call) => Object(call).status === '0x1') : undefined
}

/** Runs calls one after another on the state at the head, as a block would. */
export class OrderedSimulation {
  readonly #chain: EvmChain
  readonly #priced: PricedSimulation
  readonly #quoter: Quoter
  readonly #callGas = new LearntLimit(RETRY_MS)
  #noSimulateUntil = 0

  constructor(chain: EvmChain, quoter: Quoter, priced: PricedSimulation) {
    this.#quoter = quoter
    this.#priced = priced
    this.#chain = chain
  }

  /** How much gas of calls one simulation takes. */
  get capacity(): number {
    return FILL * clamp(this.#callGas.cap, MIN_CALL_GAS, CALL_GAS)
  }

  /** Whether each passes, by message id. Those that do not fit, or that the RPC would not run, are left out. */
  async run(calls: readonly OrderedCall[]): Promise<Map<Hex, boolean>> {
    return (await within(this.#run(calls, await this.#quoter.head()), PATIENCE_MS)) ?? new Map()
  }

  async #run(calls: readonly OrderedCall[], head: Block): Promise<Map<Hex, boolean>> {
    const { multicall } = this.#chain
    const fitting = (some: readonly OrderedCall[], gas: number): OrderedCall[] => {
      const [byGas = []] = chunkByWeight(some, gas, (call) => call.gas)
      return chunkByWeight(byGas, this.#priced.maxCallBytes, bytesOf)[0] ?? []
    }
    const byId = (some: readonly OrderedCall[], passed: boolean[] | undefined): Map<Hex, boolean> =>
      new Map(passed?.length === some.length ? some.map(({ id }, at) => [id, passed[at] as boolean]) : [])

    const direct = new Set(calls.filter((call) => call.direct).map(({ recipient }) => recipient))
    if (!multicall || direct.size > 0) {
      const all = fitting(calls, Math.min(this.capacity, FILL * blockGas(head.gasLimit)))
      const verdicts = byId(all, await this.#asTransactions(all, head))
      if (verdicts.size > 0 || !multicall) return verdicts
    }
    const plain = fitting(
      calls.filter(({ recipient }) => !direct.has(recipient)),
      this.capacity,
    )
    return byId(plain, plain.length > 0 ? await this.#asBatch(plain, multicall, head) : [])
  }

  async #asBatch(calls: readonly OrderedCall[], to: Address, head: Block): Promise<boolean[] | undefined> {
    const gas = this.capacity / FILL
    const request = {
      to,
      data: encodeAggregate(calls.map(({ call }) => call)),
      from: calls.at(-1)?.signer,
      gas,
    }
    try {
      const { success, data } = await this.#priced.call(request, head)
      const results = success ? decodeAggregate(data, calls.length) : undefined
      if (results) return results.map((result) => result.success)
    } catch (error) {
      if (!isRpcError(error)) throw error
      if (error.kind === 'range') this.#priced.callBytes.refused(sum(calls.map(bytesOf)))
      if (!isRpcError(error, 'other', 'timeout')) return undefined
    }
    // The node may allow a call less gas or time than this.
    this.#callGas.refused(gas)
    return undefined
  }

  /** Not every node has this method. */
  async #asTransactions(calls: readonly OrderedCall[], head: Block): Promise<boolean[] | undefined> {
    if (performance.now() < this.#noSimulateUntil) return undefined
    let isTooLarge = false
    const simulate = (fees?: Fees): Promise<boolean[] | undefined> => {
      const transactions = calls.map(({ call, signer }) => callParam({ ...requestFor(call, signer), fees }))
      const params = [{ blockStateCalls: [{ calls: transactions }] }, quantity(head.number)]
      return this.#chain.rpc
        .query({ method: 'eth_simulateV1', params, read: readStatuses, subjective: true })
        .catch((error: unknown) => {
          isTooLarge ||= isRpcError(error, 'range')
          return undefined
        })
    }
    const fees = await this.#priced.feesAt(head)
    const passed = (fees && (await simulate(fees))) ?? (await simulate())
    if (isTooLarge) this.#priced.callBytes.refused(sum(calls.map(bytesOf)))
    else if (!passed) this.#noSimulateUntil = performance.now() + RETRY_MS
    return passed
  }
}
