import type { Hex } from '@ferry/codec'
import type { Call, Wait } from '../../../core/record.ts'
import { isRpcError, RpcError } from '../../../core/rpc-error.ts'
import type { Estimate, Quote } from '../../../core/sending/send-gate.ts'
import { feeAboveCap } from '../../../core/sending/send-waits.ts'
import type { Plan, Simulation } from '../../../core/sending/tx-adapter.ts'
import { watchSignal } from '../../../core/signal-keys.ts'
import { blockId, type StarknetChain } from '../chain.ts'
import { describeRevert, reasonOf } from '../dialect.ts'
import { type Block, fieldsOf, type PerResource, readList, readUsage } from '../replies.ts'
import type { Account, StarknetConfig } from '../settings.ts'
import { type Bounds, boundsFor, costOf, needed, offerAt, offeredPrice } from './fees.ts'
import { calldataOf, type Invoke, queryOf } from './invoke.ts'

/** The public sequencer's limit. */
const MAX_CALLDATA_FELTS = 5_000
/** The engine reads the market, and with it the head, just before it simulates. */
const HEAD_AGE_MS = 30_000

export interface StarknetPlan extends Plan {
  calldata: Hex[]
  bounds: Bounds
}

export const planOf = (calldata: Hex[], bounds: Bounds): StarknetPlan => ({
  calldata,
  bounds,
  gas: Number(bounds.amounts.l2_gas),
  bytes: 32 * calldata.length,
  maxCost: costOf(bounds),
})

export const undeployed = ({ name, domainId }: StarknetConfig, accounts: readonly Account[]): Wait => ({
  reason: 'signer-undeployed',
  detail: `There is no account contract at ${accounts.map(({ address }) => address).join(' or ')}.`,
  remedy: `Deploy and fund the account on ${name}, or correct chains.${name}.signer.address.`,
  signals: accounts.map(({ address }) => watchSignal(domainId, { kind: 'code', address })),
  retry: 'rarely',
})

export function overCalldataLimit(calldata: readonly Hex[]): Wait | undefined {
  if (calldata.length <= MAX_CALLDATA_FELTS) return undefined
  return {
    reason: 'transaction-too-large',
    detail: `Its transaction would have ${calldata.length} felts of calldata, and the sequencer takes ${MAX_CALLDATA_FELTS}.`,
    remedy: 'Only shorter metadata, from another ISM, could make it fit.',
    retry: 'rarely',
  }
}

/** What became of one of several transactions that were run in a row. */
export type Run = { used: PerResource } | { revert: Hex }

type Sender = Account & { nonce: number }

/** Runs unsigned transactions at the head, and prices them. */
export class Simulator {
  readonly #chain: StarknetChain

  constructor(chain: StarknetChain) {
    this.#chain = chain
  }

  head(): Promise<Block> {
    return this.#chain.heads.latest.get(HEAD_AGE_MS)
  }

  /** Set while the operator's cap is below the price of L2 gas. */
  overCap({ prices: { l2_gas } }: Block): Wait | undefined {
    const { config } = this.#chain
    const cap = config.fees.gasPriceCap
    if (cap === undefined || cap >= l2_gas) return undefined
    const detail = `L2 gas on ${config.name} costs ${l2_gas} fri, and transactionOverrides allow ${cap}.`
    return { ...feeAboveCap(config, l2_gas, cap), detail }
  }

  quote(used: PerResource, { prices }: Block): Quote {
    const { fees } = this.#chain.config
    const bounds = boundsFor(used, prices, fees)
    return {
      gas: Number(needed(used).l2_gas),
      cost: costOf({ amounts: needed(used), prices, tip: bounds.tip }),
      maxCost: costOf(bounds),
      offered: offeredPrice(offerAt(prices, fees)) || 1n,
      ceiling: { gas: fees.gasLimitCap, setting: 'transactionOverrides.gasLimitCap' },
    }
  }

  /** These calls as one transaction of `from`. */
  async together(calls: readonly Call[], from: Hex | undefined): Promise<Simulation<StarknetPlan>> {
    const { config, versions } = this.#chain
    const [head, unspoken] = await Promise.all([this.head(), versions.wait()])
    const without = (estimate: Estimate): Simulation<StarknetPlan> => ({ block: head.number, estimate })
    const calldata = calldataOf(calls, this.#account(from) ?? { legacy: false })
    const wait = unspoken ?? overCalldataLimit(calldata)
    if (wait) return without({ status: 'held', wait })

    const sender = await this.#sender(from, head)
    if (!sender && config.signers.length > 0)
      return without({ status: 'held', wait: undeployed(config, config.signers) })
    const used = sender && (await this.#estimate(calls, sender, head))
    if (!used || 'status' in used)
      return without(used && config.signers.length > 0 ? used : await this.#withNoAccount(calls, head))
    const overCap = this.overCap(head)
    if (overCap) return without({ status: 'held', wait: overCap })
    const plan = planOf(calldata, boundsFor(used, head.prices, config.fees))
    return { ...without({ status: 'passes', quote: this.quote(used, head) }), plan }
  }

  /** Each call as a transaction of its own, one after another. `undefined` when the node will not run them so. */
  async inTurn(calls: readonly { call: Call; signer: Hex }[], head: Block): Promise<Run[] | undefined> {
    const nonces = new Map<Hex, number>()
    const queries: Invoke[] = []
    for (const { call, signer } of calls) {
      const sender = await this.#sender(signer, head)
      if (!sender) return undefined
      const nonce = nonces.get(sender.address) ?? sender.nonce
      nonces.set(sender.address, nonce + 1)
      queries.push(queryOf(sender, nonce, calldataOf([call], sender)))
    }
    const readRun = (run: unknown): Run => {
      const { transaction_trace, fee_estimation } = fieldsOf(run)
      const { revert_reason } = fieldsOf(fieldsOf(transaction_trace).execute_invocation)
      return revert_reason == null ? { used: readUsage(fee_estimation) } : { revert: reasonOf(revert_reason) }
    }
    try {
      const runs = await this.#chain.rpc.query({
        method: 'starknet_simulateTransactions',
        params: [blockId(head.number), queries, ['SKIP_VALIDATE', 'SKIP_FEE_CHARGE']],
        read: (reply) => readList(reply).map(readRun),
        subjective: true,
        mayOverload: true,
      })
      return runs.length === calls.length ? runs : undefined
    } catch (error) {
      if (isRpcError(error, 'revert', 'range', 'other')) return undefined
      throw error
    }
  }

  #account(address: Hex | undefined): Account | undefined {
    return this.#chain.config.signers.find((signer) => signer.address === address)
  }

  /** Only a deployed account can be simulated. Another stands in for one that is not, which then lacks funds. */
  async #sender(from: Hex | undefined, head: Block): Promise<Sender | undefined> {
    const chain = this.#chain
    const { signers } = chain.config
    const borrowed = signers.length === 0 ? await chain.anyAccount() : undefined
    const candidates = borrowed ? [{ address: borrowed, legacy: false }] : [this.#account(from), ...signers]
    for (const account of new Set(candidates)) {
      const nonce = account && (await chain.nonce(account.address, head.number, true))
      if (account && nonce !== undefined) return { address: account.address, legacy: account.legacy, nonce }
    }
    return undefined
  }

  async #estimate(calls: readonly Call[], sender: Sender, head: Block): Promise<PerResource | Estimate> {
    const query = queryOf(sender, sender.nonce, calldataOf(calls, sender))
    try {
      const used = await this.#chain.rpc.query({
        method: 'starknet_estimateFee',
        params: [[query], ['SKIP_VALIDATE'], blockId(head.number)],
        read: (reply) => readUsage(readList(reply)[0]),
        subjective: true,
      })
      // Bounds that rest on this would buy a revert.
      if (used.l2_gas === 0n) throw new RpcError('other', 'its estimate has no L2 gas')
      return used
    } catch (error) {
      if (!isRpcError(error, 'revert', 'range', 'other')) throw error
      const data = error.revertData
      return error.kind === 'revert'
        ? { status: 'reverts', data, detail: describeRevert(data) }
        : { status: 'refused', detail: error.message }
    }
  }

  /** A borrowed account may itself be what fails, so a plain call gives the verdict. That cannot show a cost. */
  async #withNoAccount(calls: readonly Call[], head: Block): Promise<Estimate> {
    const results = await Promise.all(calls.map((call) => this.#chain.view(call, head.number)))
    const failed = results.find((result) => !result.ok)
    if (failed) return { status: 'reverts', data: failed.revert, detail: describeRevert(failed.revert) }
    const detail = `its call passes, and only an account can show the cost, so set chains.${this.#chain.name}.signer`
    return { status: 'refused', detail }
  }
}
