import { getStarkKey, pedersen } from '@scure/starknet'
import { type Hex, keccak256, toHex } from 'viem'
import { callRpc } from '../chain/rpc.ts'
import { declare } from './classes.ts'
import { type Argument, FeltReader, felt, list, padded, selector, u256 } from './felts.ts'
import type { NodeFacts } from './node.ts'
import { type Call, type StarkKey, signInvoke } from './transaction.ts'

/** The tokens, the Universal Deployer and the account classes that the node starts with. */
export const STRK: Hex = '0x04718f5a0fc34cc1af16a1cdee98ffb20c31f5cd61d6ab07201858f4287c938d'
export const ETH: Hex = '0x049d36570d4e46f48e99674bd3fcc84644ddd6b96f7c741b1562b82f9e004dc7'
const DEPLOYER = '0x02ceed65a4bd731034c01113685c831b01c15d7d432f71afb1cf1634b53a2125'
const ACCOUNT_CLASS = '0x05b4b537eaa2399e3aa99c4e2e0208ebd6c71bc1467938cd52c798c601e43564'
const LEGACY_ACCOUNT_CLASS = '0x04d07e40e93398ed3c76981e72dd1fd22557a78ce36c0515f679e27f0bb5bc5f'

const STORAGE_SIZE = 2n ** 251n - 256n
const EVENTS_A_PAGE = 1_000

export interface StarknetEvent {
  from_address: Hex
  keys: Hex[]
  data: Hex[]
}

export interface EmittedEvent extends StarknetEvent {
  transaction_hash: Hex
}

export interface Receipt {
  transaction_hash: Hex
  block_number: number
  execution_status: 'SUCCEEDED' | 'REVERTED'
  revert_reason?: string
  actual_fee: { amount: Hex }
  execution_resources: { l2_gas: number }
  events: StarknetEvent[]
}

export interface StarknetContract {
  /** In 32 bytes. */
  readonly address: Hex
  read(entryPoint: string, args?: readonly Argument[]): Promise<FeltReader>
  /** Sent by the owner. */
  write(entryPoint: string, args?: readonly Argument[]): Promise<Receipt>
}

export interface StarknetAccount extends StarkKey {
  /** The value of `chains.NAME.signer`. */
  signer: { type: 'starkKey'; key: Hex; address: Hex; legacy?: true }
}

/** The data of a receipt's events of one name. */
export function eventsIn({ events }: Receipt, emitter: Argument, name: string): FeltReader[] {
  return events
    .filter(
      ({ from_address, keys }) =>
        felt(from_address) === felt(emitter) && felt(keys[0] ?? 0) === selector(name),
    )
    .map(({ data }) => new FeltReader(data))
}

/** Reads and changes a node's state as its owner. The owner's transactions wait in no pool. */
export class Ledger {
  readonly owner: StarkKey
  readonly chainId: Hex
  running = true
  private readonly classes: Map<string, Hex>
  private lastTurn: Promise<unknown> = Promise.resolve()
  private deployments = 0

  constructor(private readonly node: NodeFacts) {
    this.owner = node.owner
    this.chainId = node.chainId
    this.classes = new Map(Object.entries(node.classes))
  }

  async rpc<T>(method: string, params: object = []): Promise<T> {
    if (!this.running) throw new Error('The chain has stopped, and its node may be another test’s by now.')
    return callRpc(this.node.url, method, params)
  }

  /** Changes happen one at a time, so that each finds the nonce and the head as it read them. */
  inTurn<T>(change: () => Promise<T>): Promise<T> {
    const result = this.lastTurn.then(change)
    this.lastTurn = result.catch(() => undefined)
    return result
  }

  async stop(): Promise<void> {
    this.running = false
    await this.lastTurn
  }

  blockNumber(): Promise<number> {
    return this.rpc('starknet_blockNumber')
  }

  nonce(account: Argument): Promise<Hex> {
    return this.rpc('starknet_getNonce', ['latest', felt(account)])
  }

  receipt(hash: Hex): Promise<Receipt> {
    return this.rpc('starknet_getTransactionReceipt', [hash])
  }

  /** Every event of one name, oldest first. `keys` are those that follow the name. */
  async events(emitter: Argument, name: string, keys: readonly Argument[] = []): Promise<EmittedEvent[]> {
    const filter = {
      address: felt(emitter),
      keys: [selector(name), ...keys].map((key) => [felt(key)]),
      from_block: { block_number: 0 },
      to_block: 'latest',
      chunk_size: EVENTS_A_PAGE,
    }
    const found: EmittedEvent[] = []
    let continuation_token: string | undefined
    do {
      const page = await this.rpc<{ events: EmittedEvent[]; continuation_token?: string }>(
        'starknet_getEvents',
        [{ ...filter, continuation_token }],
      )
      found.push(...page.events)
      continuation_token = page.continuation_token
    } while (continuation_token)
    return found
  }

  /** One transaction of the owner. It throws if that reverts. */
  send(calls: readonly Call[]): Promise<Receipt> {
    return this.inTurn(async () => {
      const invoke = signInvoke(this.owner, calls, {
        nonce: await this.nonce(this.owner),
        chainId: this.chainId,
      })
      const sent = await this.rpc<{ transaction_hash: Hex }>('starknet_addInvokeTransaction', [invoke])
      const receipt = await this.receipt(sent.transaction_hash)
      if (receipt.execution_status === 'REVERTED')
        throw new Error(`${calls.map(([, name]) => name).join(', ')} reverted: ${receipt.revert_reason}`)
      return receipt
    })
  }

  at(address: Argument): StarknetContract {
    return {
      address: padded(address),
      read: async (entryPoint, args = []) => {
        const call = {
          contract_address: felt(address),
          entry_point_selector: selector(entryPoint),
          calldata: args.map(felt),
        }
        return new FeltReader(await this.rpc<Hex[]>('starknet_call', [call, 'latest']))
      },
      write: (entryPoint, args) => this.send([[address, entryPoint, args]]),
    }
  }

  /** A class of `@hyperlane-xyz/starknet-core`, by a name such as `contracts_pausable_ism`. */
  async deploy(name: string, args: readonly Argument[] = []): Promise<StarknetContract> {
    const classHash = await this.inTurn(async () => {
      if (!this.classes.has(name)) this.classes.set(name, (await declare(this.node.url, [name]))[name] as Hex)
      return this.classes.get(name) as Hex
    })
    return this.instantiate(classHash, args)
  }

  /** An OpenZeppelin account with no funds. A `legacy` one is written in Cairo 0. */
  async deployAccount({ legacy = false }: { legacy?: boolean } = {}): Promise<StarknetAccount> {
    const key = padded(BigInt.asUintN(250, BigInt(keccak256(toHex(`ferry devnet ${++this.deployments}`)))))
    const classHash = legacy ? LEGACY_ACCOUNT_CLASS : ACCOUNT_CLASS
    const { address } = await this.instantiate(classHash, [getStarkKey(key) as Hex])
    return { key, address, signer: { type: 'starkKey', key, address, ...(legacy && { legacy }) } }
  }

  async balance(holder: Argument, token: Argument = STRK): Promise<bigint> {
    return (await this.at(token).read('balanceOf', [holder])).u256()
  }

  /** Uses none of the holder's nonces. */
  async setBalance(holder: Argument, amount: bigint = 10n ** 21n, token: Argument = STRK): Promise<void> {
    const lacking = amount - (await this.balance(holder, token))
    // A transfer takes the node much less time than a change to its storage.
    if (lacking > 0n) await this.at(token).write('transfer', [holder, ...u256(lacking)])
    else if (lacking < 0n) await this.store(token, 'ERC20_balances', [holder], u256(amount))
  }

  /** Overwrites a contract's storage variable, or its entry for `keys`. */
  store(
    contract: Argument,
    variable: string,
    keys: readonly Argument[],
    values: readonly bigint[],
  ): Promise<void> {
    const slot = keys.reduce<bigint>((hash, key) => BigInt(pedersen(hash, felt(key))), selector(variable))
    const storage_entries = values.map((value, n) => ({ key: (slot % STORAGE_SIZE) + BigInt(n), value }))
    return this.inTurn(async () => {
      await this.rpc('devnet_applyStateDiff', {
        state_diff: { storage_diffs: [{ address: felt(contract), storage_entries }] },
      })
      await this.rpc('devnet_createBlock')
    })
  }

  /** Makes empty blocks. */
  mine(count: number = 1): Promise<void> {
    return this.inTurn(() => this.createBlocks(count))
  }

  /** Replaces the newest blocks with empty ones, and one more. Their transactions are forgotten. */
  reorg(depth: number): Promise<void> {
    return this.inTurn(async () => {
      const block_number = (await this.blockNumber()) - depth + 1
      await this.rpc('devnet_abortBlocks', { starting_block_id: { block_number } })
      await this.createBlocks(depth + 1)
    })
  }

  private async createBlocks(count: number): Promise<void> {
    for (let made = 0; made < count; made++) await this.rpc('devnet_createBlock')
  }

  private async instantiate(classHash: Hex, args: readonly Argument[]): Promise<StarknetContract> {
    const [salt, dependsOnSender] = [++this.deployments, 0]
    const receipt = await this.send([
      [DEPLOYER, 'deploy_contract', [classHash, salt, dependsOnSender, ...list(args)]],
    ])
    const [deployed] = eventsIn(receipt, DEPLOYER, 'ContractDeployed') as [FeltReader]
    return this.at(deployed.next())
  }
}
