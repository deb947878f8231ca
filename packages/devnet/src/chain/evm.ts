import {
  type Address,
  encodeDeployData,
  formatTransactionReceipt,
  getAddress,
  type Hex,
  parseEther,
  type RpcTransactionReceipt,
  type TransactionReceipt,
} from 'viem'
import { type Account, account } from '../accounts.ts'
import { type Artifact, artifact } from '../contracts/artifact.ts'
import { compile, isOwnContract } from '../contracts/compile.ts'
import { type Audit, auditSender } from './audit.ts'
import { type Addressable, addressOf, Contract, withAddresses } from './contract.ts'
import type { EvmNode, LocalNode, Mining, SendOptions, Transaction } from './node.ts'
import { callRpc } from './rpc.ts'

/** Added to each estimate: an earlier transaction in the block can raise the cost, as with a tree insertion. */
const GAS_MARGIN = 200_000n
const MAX_BLOCKS_TO_INCLUDE = 10

/** A name from `contracts/` or `@hyperlane-xyz/core`, or the artifact itself. */
type ContractSource = string | Artifact

function resolveArtifact(source: ContractSource): Artifact {
  if (typeof source !== 'string') return source
  return isOwnContract(source) ? compile(source) : artifact(source)
}

/** Deploys and owns everything. It differs by chain, so contract addresses do too. */
export function ownerOf(chainId: number): Account {
  return account(`owner of ${chainId}`)
}

/** One local chain: transactions, contracts and mining. Reorgs, snapshots and `installCode` need anvil. */
export class Evm implements EvmNode {
  readonly url: string
  readonly owner: Account
  mining: Mining = 'auto'
  private lastCall: Promise<unknown> = Promise.resolve()

  constructor(
    readonly node: LocalNode,
    readonly chainId: number,
  ) {
    this.url = node.url
    this.owner = ownerOf(chainId)
  }

  /** A raw call, straight to the node. A `bigint` is sent as a hex quantity. */
  rpc<T = unknown>(method: string, params?: readonly unknown[]): Promise<T> {
    return callRpc(this.url, method, params)
  }

  /** Puts a transaction in the pool and returns its hash. */
  submit(transaction: Transaction): Promise<Hex> {
    return this.serialized(() => this.node.submit({ from: this.owner.address, ...transaction }))
  }

  /** Sends a transaction and waits for its receipt, mining a block if mining is manual. Throws on a revert. */
  async send(transaction: Transaction): Promise<TransactionReceipt> {
    const request = { from: this.owner.address, ...transaction }
    const gas = request.gas ?? BigInt(await this.rpc<Hex>('eth_estimateGas', [request])) + GAS_MARGIN
    const hash = await this.submit({ ...request, gas })
    if (this.mining === 'manual') await this.mineUntilIncluded(hash)
    const receipt = await this.receipt(hash)
    if (receipt.status === 'success') return receipt
    const reason = await this.rpc('eth_call', [request, 'latest']).then(
      () => 'its replay passes',
      (error: Error) => error.message,
    )
    throw new Error(`Transaction ${hash} reverted: ${reason}`)
  }

  /** Waits until a transaction is mined, and a read at `latest` shows what it did. */
  async receipt(hash: Hex): Promise<TransactionReceipt> {
    const receipt = await this.node.process.waitFor(
      `the receipt of ${hash}`,
      async () => {
        const found = await this.rpc<RpcTransactionReceipt | null>('eth_getTransactionReceipt', [hash])
        // geth serves a block's receipts a moment before that block becomes its head.
        return found && (await this.blockNumber()) >= Number(found.blockNumber) ? found : null
      },
      { intervalMs: this.mining === 'auto' ? 2 : 50 },
    )
    return formatTransactionReceipt(receipt)
  }

  async deploy(
    source: ContractSource,
    args: readonly unknown[] = [],
    options: SendOptions = {},
  ): Promise<Contract> {
    const { abi, bytecode } = resolveArtifact(source)
    const data = encodeDeployData({ abi, bytecode, args: withAddresses(args) })
    const { contractAddress } = await this.send({ ...options, data })
    return new Contract(this, getAddress(String(contractAddress)), abi)
  }

  at(source: ContractSource, address: Addressable): Contract {
    return new Contract(this, addressOf(address), resolveArtifact(source).abi)
  }

  /** Runs creation code without a transaction, and puts the resulting code (not its storage) at `address`. */
  async installCode(address: Address, creationCode: Hex): Promise<void> {
    await this.rpc('anvil_setCode', [address, await this.rpc('eth_call', [{ data: creationCode }, 'latest'])])
  }

  async installMulticall3(): Promise<void> {
    await this.node.installMulticall3()
  }

  async setBalance(holder: Addressable, wei: bigint = parseEther('10000')): Promise<void> {
    await this.node.setBalance(addressOf(holder), wei)
  }

  async balance(holder: Addressable): Promise<bigint> {
    return BigInt(await this.rpc<Hex>('eth_getBalance', [addressOf(holder), 'latest']))
  }

  async blockNumber(): Promise<number> {
    return Number(await this.rpc<Hex>('eth_blockNumber'))
  }

  async mine(blocks = 1): Promise<void> {
    await this.serialized(() => this.node.mine(blocks))
  }

  async setMining(mining: Mining): Promise<void> {
    this.mining = mining
    await this.node.setMining(mining)
  }

  snapshot(): Promise<Hex> {
    return this.rpc('evm_snapshot')
  }

  /** Goes back to a snapshot, which lowers the head. A snapshot serves once. */
  async revert(snapshot: Hex): Promise<void> {
    if (!(await this.rpc('evm_revert', [snapshot]))) throw new Error(`There is no snapshot ${snapshot}.`)
  }

  /** Replaces the last `depth` blocks with empty ones. Their transactions are lost. */
  async reorg(depth: number): Promise<void> {
    await this.rpc('anvil_reorg', [depth, []])
  }

  /** Removes the last `depth` blocks, which lowers the head. Their transactions are lost. */
  async rollBack(depth: number): Promise<void> {
    await this.rpc('anvil_rollback', [depth])
  }

  /** Everything that `sender` has had mined, read from the blocks. */
  audit(sender: Addressable, fromBlock = 0): Promise<Audit> {
    return auditSender(this, addressOf(sender), fromBlock)
  }

  stop(): Promise<void> {
    return this.node.stop()
  }

  /** Others' transactions may fill a block or two. */
  private async mineUntilIncluded(hash: Hex): Promise<void> {
    for (let block = 0; block < MAX_BLOCKS_TO_INCLUDE; block++) {
      await this.mine()
      if (await this.rpc('eth_getTransactionReceipt', [hash])) return
    }
  }

  /** Two concurrent sends would get the same nonce, so sends and mining go one at a time. */
  private serialized<T>(call: () => Promise<T>): Promise<T> {
    const result = this.lastCall.then(call)
    this.lastCall = result.catch(() => undefined)
    return result
  }
}
