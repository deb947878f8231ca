import type { Hex } from '@ferry/codec'
import type { BlockRef } from '../../../core/block.ts'
import { messageIdOf } from '../../../core/indexing/indexed-event.ts'
import { COMPLETION_FACT } from '../../../core/record.ts'
import type { Transaction } from '../../../core/sending/transaction.ts'
import type { Inclusion, NonceOrdering, OrderedCall } from '../../../core/sending/tx-adapter.ts'
import { chunkByWeight } from '../../../support/collections.ts'
import { blockId, type StarknetChain } from '../chain.ts'
import { parseEvents } from '../events.ts'
import { fieldsOf, type Receipt, readFelt, readHash, readList } from '../replies.ts'
import { isBelow, replacementFor } from './fees.ts'
import { boundsOf, type Invoke } from './invoke.ts'
import { planOf, type Simulator, type StarknetPlan } from './simulator.ts'

/** About what the public sequencer puts in one block. */
const GAS_IN_FLIGHT = 5e9
/** A node must run this much within a request's time limit. */
const GAS_IN_ONE_RUN = 2e9

export interface Signed {
  invoke: Invoke
}

/** A fee that the signed bounds do not allow proves nothing, and then the whole reservation counts. */
export function costOfReceipt(
  { maxCost, invoke }: Pick<Transaction & Signed, 'maxCost' | 'invoke'>,
  { fee, l2Gas }: Pick<Receipt, 'fee' | 'l2Gas'>,
): Pick<Inclusion, 'gasUsed' | 'cost' | 'proved'> {
  const most = BigInt(maxCost)
  const proved = fee !== undefined && fee <= most && (fee > 0n || most === 0n)
  return { gasUsed: l2Gas || Number(boundsOf(invoke).amounts.l2_gas), cost: proved ? fee : most, proved }
}

/** The nonces of an account contract: reading them, and the transactions that take one another's place. */
export class StarknetNonces implements NonceOrdering<StarknetPlan, Signed> {
  readonly kind = 'nonce'
  readonly inOrder = { capacity: GAS_IN_ONE_RUN, run: (calls: readonly OrderedCall[]) => this.#run(calls) }
  readonly #chain: StarknetChain
  readonly #simulator: Simulator

  constructor(chain: StarknetChain, simulator: Simulator) {
    this.#chain = chain
    this.#simulator = simulator
  }

  /** No node shows the sequencer's pool. The nearest thing is the block under construction. */
  async nonceAt(signer: Hex, block: BlockRef | 'pending'): Promise<number> {
    const hasPreConfirmed = block === 'pending' && !(await this.#chain.versions.wait())
    const at = block !== 'pending' ? block : hasPreConfirmed ? 'pre_confirmed' : 'latest'
    return (await this.#chain.nonce(signer, at)) ?? 0
  }

  balanceAt(signer: Hex, block: number): Promise<bigint> {
    return this.#chain.balance(signer, block)
  }

  async hashAt(block: number): Promise<Hex | undefined> {
    return (await this.#chain.heads.block(block))?.hash
  }

  async receipt(transaction: Transaction & Signed, hash: Hex): Promise<Inclusion | undefined> {
    const receipt = await this.#chain.receipt(hash)
    if (!receipt) return undefined
    const { block, blockHash, reverted } = receipt
    const delivered = parseEvents(this.#chain.contracts, receipt.events)
      .filter(({ event }) => event.kind === 'fact' && event.name === COMPLETION_FACT)
      .map(({ event }) => messageIdOf(event))
    const outcome: Inclusion['outcome'] = ({ message }) => {
      if (delivered.includes(message.id)) return 'delivered'
      if (reverted) return 'failed'
      // A command's own call has no protocol and no such event. A delivery that lacks it is for the mailbox to judge.
      return message.protocol === '' ? 'delivered' : undefined
    }
    const success = delivered.length > 0 || !reverted
    return { hash, block, blockHash, success, outcome, ...costOfReceipt(transaction, receipt) }
  }

  findByNonce(signer: Hex, nonce: number, block: number): Promise<Hex | undefined> {
    const isWanted = (found: Record<string, unknown>): boolean =>
      found.sender_address != null &&
      readHash(found.sender_address) === signer &&
      readFelt(found.nonce) === BigInt(nonce)
    return this.#chain.rpc.query({
      method: 'starknet_getBlockWithTxs',
      params: { block_id: blockId(block) },
      read(reply) {
        const found = readList(fieldsOf(reply).transactions).map(fieldsOf).find(isWanted)
        return found && readHash(found.transaction_hash)
      },
    })
  }

  gasInFlight(): number {
    return GAS_IN_FLIGHT
  }

  planOf({ invoke }: Transaction & Signed): StarknetPlan {
    return planOf(invoke.calldata, boundsOf(invoke))
  }

  isUnderpriced({ bounds }: StarknetPlan): boolean {
    const head = this.#chain.heads.latest.block
    return head !== undefined && isBelow(bounds, head.prices)
  }

  async outbid(plan: StarknetPlan, held: StarknetPlan, insist: boolean): Promise<StarknetPlan | undefined> {
    const { prices } = await this.#simulator.head()
    const offer = replacementFor(held.bounds, prices, this.#chain.config.fees, insist)
    return offer && planOf(plan.calldata, { ...plan.bounds, ...offer })
  }

  /** An invoke with no calls. */
  async noOp(signer: Hex): Promise<StarknetPlan | undefined> {
    return (await this.#simulator.together([], signer)).plan
  }

  async #run(calls: readonly OrderedCall[]): Promise<Map<Hex, boolean>> {
    const [fitting = []] = chunkByWeight(calls, GAS_IN_ONE_RUN, ({ gas }) => gas)
    const runs = await this.#simulator.inTurn(fitting, await this.#simulator.head()).catch(() => undefined)
    return new Map(runs?.map((run, at) => [(fitting[at] as OrderedCall).id, 'used' in run]))
  }
}
