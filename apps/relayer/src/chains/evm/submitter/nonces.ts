import { withDeadline } from '@ferry/io/timing'
import { type Address, type Hex, zeroAddress } from 'viem'
import type { BlockRef } from '../../../core/block.ts'
import { carriedBy, newestHash, type Transaction } from '../../../core/sending/transaction.ts'
import type { Inclusion, NonceOrdering } from '../../../core/sending/tx-adapter.ts'
import type { EvmChain } from '../chain.ts'
import { blockGas, TRANSACTION_GAS } from '../gas-limits.ts'
import { blockParam, quantity, readBigint, readHex, readNumber } from '../replies.ts'
import type { Receipt } from '../types.ts'
import { coversBaseFee, replacementFor } from './fees.ts'
import { OrderedSimulation } from './ordered-simulation.ts'
import type { PricedSimulation } from './priced-simulation.ts'
import type { Quoter } from './quoter.ts'
import { type EvmPlan, planOf, type Signed } from './signing.ts'

const BLOCKS_OF_GAS_IN_FLIGHT = 3
const POOL_REQUEST = { method: 'txpool_inspect', params: [], maxBytes: 4 * 2 ** 20 }
const POOL_PATIENCE_MS = 2_000

function noncesIn(pool: unknown, sender: Address): number[] {
  const { pending, queued } = Object(pool) as Record<string, unknown>
  return [...Object.entries(Object(pending)), ...Object.entries(Object(queued))]
    .filter(([from]) => from.toLowerCase() === sender)
    .flatMap(([, byNonce]) => Object.keys(Object(byNonce)).map(Number))
    .filter(Number.isSafeInteger)
}

/**
 * A receipt proves a cost only with a price and an amount of gas that the signed transaction allows. Otherwise all
 * that can be taken off the reservation is the gas that was not used.
 */
export function costOf(
  transaction: Transaction & Signed,
  { hash, success, gasUsed, gasPrice, rollupFee }: Receipt,
): Pick<Inclusion, 'gasUsed' | 'cost' | 'proved'> {
  const maxCost = BigInt(transaction.maxCost)
  const plan = hash === newestHash(transaction) ? planOf(transaction) : undefined
  const used = gasUsed > 0 && gasUsed <= (plan?.gas ?? gasUsed) ? gasUsed : undefined
  const isAllowed = (price: bigint): boolean =>
    plan
      ? price <= plan.fees.price && (price > 0n || plan.fees.price === 0n)
      : price > 0n && price * BigInt(gasUsed) <= maxCost
  if (used && gasPrice !== undefined && isAllowed(gasPrice))
    return {
      gasUsed,
      cost: BigInt(used) * gasPrice + rollupFee + ((success && plan?.value) || 0n),
      proved: true,
    }
  const unused = used && plan ? BigInt(plan.gas - used) * plan.fees.price : 0n
  return { gasUsed: used ?? transaction.gas, cost: maxCost - unused + rollupFee, proved: false }
}

/** The nonces of an EVM account: reading them, and the transactions that take one another's place. */
export class EvmNonces implements NonceOrdering<EvmPlan, Signed> {
  readonly kind = 'nonce'
  readonly inOrder: OrderedSimulation
  readonly #chain: EvmChain
  readonly #quoter: Quoter

  constructor(chain: EvmChain, quoter: Quoter, priced: PricedSimulation) {
    this.#chain = chain
    this.#quoter = quoter
    this.inOrder = new OrderedSimulation(chain, quoter, priced)
  }

  nonceAt(signer: Hex, block: BlockRef | 'pending'): Promise<number> {
    return this.#chain.transactionCount(signer, block)
  }

  balanceAt(signer: Hex, block: number): Promise<bigint> {
    return this.#chain.rpc.query({
      method: 'eth_getBalance',
      params: [signer, blockParam(block)],
      read: readBigint,
    })
  }

  async hashAt(block: number): Promise<Hex | undefined> {
    return (await this.#chain.block(block))?.hash
  }

  async receipt(transaction: Transaction & Signed, hash: Hex): Promise<Inclusion | undefined> {
    const receipt = await this.#chain.receipt(hash)
    if (!receipt) return undefined
    const { blockNumber: block, blockHash, success } = receipt
    // A lone delivery logs something, so a receipt that passes with no logs has lost them, or does not say.
    const isSilent = success && receipt.logs.length === 0 && carriedBy(transaction, hash).length === 1
    const outcome: Inclusion['outcome'] = (record) =>
      isSilent ? undefined : this.#chain.sources.outcome(record, receipt)
    return { hash, block, blockHash, success, outcome, ...costOf(transaction, { ...receipt, hash }) }
  }

  findByNonce(signer: Hex, nonce: number, block: number): Promise<Hex | undefined> {
    const read = (reply: unknown): Hex | undefined => {
      const { transactions } = Object(reply)
      const found = (Array.isArray(transactions) ? transactions : [])
        .map(Object)
        .find(
          (transaction) =>
            `${transaction.from}`.toLowerCase() === signer && readNumber(transaction.nonce) === nonce,
        )
      return found && readHex(found.hash)
    }
    return this.#chain.rpc.query({ method: 'eth_getBlockByNumber', params: [quantity(block), true], read })
  }

  /** Many providers refuse the method. That is no fault of theirs, so it counts against no endpoint, and shows nothing. */
  async pooledNonces(signers: readonly Hex[]): Promise<number[][]> {
    const first = Promise.any(
      this.#chain.rpc.pool.members.map(({ endpoint }) => endpoint.request(POOL_REQUEST)),
    )
    const pool = await withDeadline(first, POOL_PATIENCE_MS, 'no pool was shown').catch(() => undefined)
    return signers.map((signer) => noncesIn(pool, signer))
  }

  gasInFlight(): number {
    return BLOCKS_OF_GAS_IN_FLIGHT * blockGas(this.#chain.latest.block?.gasLimit ?? 0)
  }

  planOf(signed: Transaction & Signed): EvmPlan {
    return planOf(signed)
  }

  isUnderpriced({ fees }: EvmPlan): boolean {
    return !coversBaseFee(fees, this.#chain.latest.block?.baseFee)
  }

  async outbid(plan: EvmPlan, held: EvmPlan, insist: boolean): Promise<EvmPlan | undefined> {
    const market = await this.#quoter.market.at(await this.#quoter.head())
    const fees = replacementFor(held.fees, market, this.#chain.config.transactionOverrides, insist)
    return fees && this.#quoter.plan(plan, fees)
  }

  /** A transfer of nothing. Rollups charge more than the usual gas for one, so with no estimate there is none. */
  async noOp(from: Hex): Promise<EvmPlan | undefined> {
    const { fees, wait } = await this.#quoter.fees(await this.#quoter.head())
    if (wait) return undefined
    // A key that has delegated to a contract (EIP-7702) may refuse a call from itself.
    for (const to of [from, zeroAddress]) {
      const estimate = await this.#chain.estimateGas({ to, data: '0x', from }, undefined)
      if (!estimate.success || estimate.gas <= 0) continue
      const gas = estimate.gas > TRANSACTION_GAS ? estimate.gas * 2 : TRANSACTION_GAS
      return this.#quoter.plan({ to, data: '0x', value: 0n, gas }, fees)
    }
    return undefined
  }
}
