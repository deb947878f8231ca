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
import type { Chain } from '../chain/chain.ts'
import type { Contract } from '../chain/contract.ts'
import { DISPATCH_TOPIC } from '../chain/dispatch.ts'
import type { FaultProxy } from '../proxy/proxy.ts'

const BLOCK_MS = 1_000
export const USUAL_BASE_FEE: bigint = parseGwei('1')

/** Gets the relayer's pooled transaction with the lowest nonce. */
export type Ambush = (first: RpcTransaction) => Promise<unknown>

export interface Recipients {
  /** One for each kind of multisig. */
  deliverable: Contract[]
  reverting: Contract
}

/** One chain of a chaos run. The run makes its blocks, so that a fault can act between two of them. */
export class Stage {
  baseFee: bigint = USUAL_BASE_FEE
  /** Each strikes once, just before a block that would have a transaction of the relayer. */
  readonly ambushes: Ambush[] = []
  private lastTurn: Promise<unknown> = Promise.resolve()

  constructor(
    readonly chain: Chain,
    readonly endpoints: readonly FaultProxy[],
    readonly recipients: Recipients,
    private readonly relayer: Address,
  ) {}

  /** Runs `task` while no block is made and no other task runs. */
  alone<T>(task: () => Promise<T>): Promise<T> {
    const result = this.lastTurn.then(task)
    this.lastTurn = result.catch(() => undefined)
    return result
  }

  async makeBlocks(signal: AbortSignal): Promise<void> {
    while (!signal.aborted) {
      await Promise.all([this.alone(() => this.makeBlock()), sleep(BLOCK_MS)])
    }
  }

  /** The ids of the messages that the chain has dispatched to these recipients, as it stands now. */
  async dispatched(recipients: readonly Contract[]): Promise<Hex[]> {
    const topics = [DISPATCH_TOPIC, null, null, recipients.map(({ address }) => pad(address))]
    const filter = { address: this.chain.mailbox.address, topics, fromBlock: 0n }
    const logs = await this.chain.rpc<RpcLog[]>('eth_getLogs', [filter])
    return logs.map(({ data }) => keccak256(decodeAbiParameters([{ type: 'bytes' }], data)[0]))
  }

  private async makeBlock(): Promise<void> {
    await this.chain.rpc('anvil_setNextBlockBaseFeePerGas', [this.baseFee])
    // One ambush sends from the relayer's wallet, so they wait while that is empty.
    if (this.ambushes.length > 0 && (await this.chain.balance(this.relayer)) > 0n) {
      type Pool = { pending: Record<string, Record<string, RpcTransaction>> }
      const { pending } = await this.chain.rpc<Pool>('txpool_content')
      const [first] = Object.values(pending)
        .flatMap((byNonce) => Object.values(byNonce))
        .filter(({ from }) => isAddressEqual(from, this.relayer))
      if (first) await this.ambushes.shift()?.(first)
    }
    await this.chain.mine()
  }
}
