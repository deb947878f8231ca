import { setTimeout as sleep } from 'node:timers/promises'
import {
  type Address,
  decodeAbiParameters,
  type Hex,
  isAddressEqual,
  keccak256,
  pad,
  parseGwei,
  type RpcLog,
  type RpcTransaction,
} from 'viem'
import type { Chain, DispatchManyOptions } from '../chain/chain.ts'
import type { Contract } from '../chain/contract.ts'
import { DISPATCH_TOPIC } from '../chain/dispatch.ts'
import type { FaultProxy } from '../proxy/proxy.ts'

const BLOCK_MS = 1_000
export const USUAL_BASE_FEE: bigint = parseGwei('1')

/** Interferes with the transaction pool. `first` is the relayer's pending transaction with the lowest nonce. */
export type PoolFault = (first: RpcTransaction) => Promise<unknown>

export interface Recipients {
  /** One for each kind of multisig. */
  deliverable: Contract[]
  reverting: Contract
}

/** One chain of a chaos run. The run mines the blocks itself, so that a fault can act between two of them. */
export class ChaosChain {
  baseFee: bigint = USUAL_BASE_FEE
  /** Each runs once, just before a block that would include a transaction of the relayer. */
  readonly poolFaults: PoolFault[] = []
  private lastTask: Promise<unknown> = Promise.resolve()

  constructor(
    readonly chain: Chain,
    readonly endpoints: readonly FaultProxy[],
    readonly recipients: Recipients,
    /** The key whose transactions the pool faults strike. */
    public relayer: Address,
  ) {}

  /** Runs `task` while no block is made and no other task runs. */
  betweenBlocks<T>(task: () => Promise<T>): Promise<T> {
    const result = this.lastTask.then(task)
    this.lastTask = result.catch(() => undefined)
    return result
  }

  async mineBlocks(signal: AbortSignal): Promise<void> {
    while (!signal.aborted) {
      await Promise.all([this.betweenBlocks(() => this.mineBlock()), sleep(BLOCK_MS)])
    }
  }

  async dispatch(batch: DispatchManyOptions): Promise<void> {
    await this.betweenBlocks(() => this.chain.dispatchMany(batch))
  }

  /** The ids of the messages that the chain has dispatched to these recipients, as it stands now. */
  async dispatched(recipients: readonly { address: Hex }[]): Promise<Hex[]> {
    const topics = [DISPATCH_TOPIC, null, null, recipients.map(({ address }) => pad(address))]
    const filter = { address: this.chain.mailbox.address, topics, fromBlock: 0n }
    const logs = await this.chain.rpc<RpcLog[]>('eth_getLogs', [filter])
    return logs.map(({ data }) => keccak256(decodeAbiParameters([{ type: 'bytes' }], data)[0]))
  }

  private async mineBlock(): Promise<void> {
    await this.chain.rpc('anvil_setNextBlockBaseFeePerGas', [this.baseFee])
    // One pool fault sends from the relayer's wallet, so none runs while that wallet is empty.
    if (this.poolFaults.length > 0 && (await this.chain.balance(this.relayer)) > 0n) {
      type Pool = { pending: Record<string, Record<string, RpcTransaction>> }
      const { pending } = await this.chain.rpc<Pool>('txpool_content')
      const [first] = Object.values(pending)
        .flatMap((byNonce) => Object.values(byNonce))
        .filter(({ from }) => isAddressEqual(from, this.relayer))
      if (first) await this.poolFaults.shift()?.(first)
    }
    await this.chain.mine()
  }
}
