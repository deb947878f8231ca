import { type Address, type Hex, parseGwei, type RpcLog, type TransactionReceipt, zeroAddress } from 'viem'
import { type WaitOptions, waitFor } from '../wait.ts'
import { type AnvilOptions, startAnvil } from './anvil.ts'
import { PROCESS_ID_TOPIC } from './audit.ts'
import { type Addressable, addressOf, Contract } from './contract.ts'
import { type CoreAddresses, type CoreContracts, deployCore } from './core.ts'
import {
  bodyBytes,
  type Destination,
  type DispatchOptions,
  domainOf,
  planRoute,
  type SentMessage,
  sentMessages,
} from './dispatch.ts'
import { Evm, ownerOf } from './evm.ts'
import type { LocalNode, Mining, StartNode } from './node.ts'
import { type Settlement, settle } from './settlement.ts'

export interface ChainOptions extends Partial<AnvilOptions> {
  /** Default: anvil. */
  startNode?: StartNode
  name?: string
  /** Default: the chain id plus a million, so that mixing up the two shows. */
  domainId?: number
  /** Takes effect once the contracts are deployed. Default `auto`. */
  mining?: Mining
  /** `false` leaves Multicall3 out. */
  multicall?: boolean
  addresses?: CoreAddresses
}

export interface DispatchManyOptions extends Omit<DispatchOptions, 'body'> {
  count: number
  /** Default: 64 bytes that differ by message. */
  body?: string | ((position: number) => string)
  /** Messages per transaction. Default 100; lower it for large bodies. */
  perTransaction?: number
}

export type MultisigKind = 'messageId' | 'merkleRoot'
export type MessageRef = Hex | { id: Hex }

const MULTISIG_CONTRACTS = {
  messageId: 'StaticMessageIdMultisigIsm',
  merkleRoot: 'StaticMerkleRootMultisigIsm',
}
/** The paymaster's exchange rate for two tokens of equal worth. */
const PAR_EXCHANGE_RATE = 10n ** 10n

export function idOf(message: MessageRef): Hex {
  return typeof message === 'string' ? message : message.id
}

/** A local chain with Hyperlane's contracts. */
export class Chain extends Evm {
  readonly mailbox: Contract
  readonly merkleTreeHook: Contract
  /** Does nothing. It is the mailbox's required hook, and the hook of messages without a leaf. */
  readonly idleHook: Contract
  readonly interchainGasPaymaster: Contract
  readonly storageGasOracle: Contract
  readonly validatorAnnounce: Contract
  /** A `TestRecipient` that uses the mailbox's default ISM. */
  readonly recipient: Contract
  private readonly prepared = new Map<string, Promise<Contract>>()

  constructor(
    node: LocalNode,
    chainId: number,
    readonly name: string,
    readonly domainId: number,
    core: CoreContracts,
  ) {
    super(node, chainId)
    // Their transactions must use this object's mining mode, and queue behind its other sends.
    const adopt = ({ address, abi }: Contract): Contract => new Contract(this, address, abi)
    this.mailbox = adopt(core.mailbox)
    this.merkleTreeHook = adopt(core.merkleTreeHook)
    this.idleHook = adopt(core.idleHook)
    this.interchainGasPaymaster = adopt(core.interchainGasPaymaster)
    this.storageGasOracle = adopt(core.storageGasOracle)
    this.validatorAnnounce = adopt(core.validatorAnnounce)
    this.recipient = adopt(core.recipient)
  }

  /** Deploys a `name` through its factory's `deploy(...args)`. The factory is deployed on first use. */
  async deployFromFactory(name: string, args: readonly unknown[]): Promise<Contract> {
    const factory = await this.once(`${name}Factory`, () => this.deploy(`${name}Factory`))
    const address = await factory.read<Address>('deploy', args)
    await factory.write('deploy', args)
    return this.at(name, address)
  }

  deployMultisigIsm(
    kind: MultisigKind,
    validators: readonly Addressable[],
    threshold: number,
  ): Promise<Contract> {
    return this.deployFromFactory(MULTISIG_CONTRACTS[kind], [validators.map(addressOf), threshold])
  }

  deployAggregationIsm(modules: readonly Addressable[], threshold: number): Promise<Contract> {
    return this.deployFromFactory('StaticAggregationIsm', [modules.map(addressOf), threshold])
  }

  /** Routes by origin: `[[originChain, ism], …]`. */
  async deployRoutingIsm(routes: readonly (readonly [Chain | number, Addressable])[]): Promise<Contract> {
    const ism = await this.deploy('DomainRoutingIsm')
    const domains = routes.map(([origin]) => domainOf(origin))
    await ism.write('initialize', [
      this.owner.address,
      domains,
      routes.map(([, module]) => addressOf(module)),
    ])
    return ism
  }

  /** Hyperlane's `TestRecipient`, which accepts everything that `ism` verifies. */
  async deployRecipient(ism: Addressable): Promise<Contract> {
    const recipient = await this.deploy('TestRecipient')
    await recipient.write('setInterchainSecurityModule', [addressOf(ism)])
    return recipient
  }

  /**
   * Switch it with `write`: `accept`, `revertWith(text)`, `panic`, `burnGas(amount)`, `burnAllGas` or
   * `setInterchainSecurityModule(ism)`. `read('handled')` counts its messages.
   */
  deploySwitchableRecipient(ism: Addressable = zeroAddress): Promise<Contract> {
    return this.deploy('SwitchableRecipient', [addressOf(ism)])
  }

  /** The hook that inserts a leaf and pays for gas. */
  payingHook(): Promise<Contract> {
    return this.once('paying hook', () =>
      this.deployFromFactory('StaticAggregationHook', [[this.merkleTreeHook, this.interchainGasPaymaster]]),
    )
  }

  async dispatch({ body = 'Hello', ...options }: DispatchOptions): Promise<SentMessage> {
    const { destination, recipient, hookMetadata, hook, fee } = await planRoute(this, options)
    const args = [destination, recipient, bodyBytes(body), hookMetadata, addressOf(hook)]
    const [message] = sentMessages(await this.mailbox.write('dispatch', args, { value: fee }))
    if (!message) throw new Error('The mailbox emitted no Dispatch event.')
    return message
  }

  /** Sends from a contract, many to a transaction. Returns the messages in nonce order. */
  async dispatchMany(options: DispatchManyOptions): Promise<SentMessage[]> {
    const {
      count,
      perTransaction = 100,
      body = (position) => `Message ${position}`.padEnd(64, '.'),
    } = options
    const sender = await this.once('bulk sender', () => this.deploy('BulkSender'))
    const { destination, recipient, hookMetadata, hook, fee } = await planRoute(this, options)
    const { gasLimit } = await this.rpc<{ gasLimit: Hex }>('eth_getBlockByNumber', ['latest', false])
    const messages: SentMessage[] = []
    for (let first = 0; first < count; first += perTransaction) {
      const bodies = Array.from({ length: Math.min(perTransaction, count - first) }, (_, offset) =>
        bodyBytes(typeof body === 'string' ? body : body(first + offset)),
      )
      const args = [this.mailbox, destination, recipient, bodies, hookMetadata, addressOf(hook)]
      // Estimating would run the whole batch many times over.
      const limits = { value: fee * BigInt(bodies.length), gas: (BigInt(gasLimit) * 9n) / 10n }
      messages.push(...sentMessages(await sender.write('dispatchAll', args, limits)))
    }
    return messages
  }

  /** The paymaster's price in wei: one gwei for each unit of gas, with no overhead. */
  async quoteGas(destination: Destination | number, gas: bigint): Promise<bigint> {
    const remoteDomain = domainOf(destination)
    const paymaster = await this.once(`oracle for ${remoteDomain}`, async () => {
      const price = { remoteDomain, tokenExchangeRate: PAR_EXCHANGE_RATE, gasPrice: parseGwei('1') }
      const config = { gasOracle: this.storageGasOracle.address, gasOverhead: 0n }
      await this.storageGasOracle.write('setRemoteGasData', [price])
      await this.interchainGasPaymaster.write('setDestinationGasConfigs', [[{ remoteDomain, config }]])
      return this.interchainGasPaymaster
    })
    return paymaster.read('quoteGasPayment', [remoteDomain, gas])
  }

  /** Pays, on this origin, for `gas` units of a message's delivery. */
  async payForGas(
    { id, destination }: Pick<SentMessage, 'id' | 'destination'>,
    gas: bigint,
  ): Promise<TransactionReceipt> {
    const value = await this.quoteGas(destination, gas)
    return this.interchainGasPaymaster.write('payForGas', [id, destination, gas, this.owner.address], {
      value,
    })
  }

  /** Asks this destination's mailbox. */
  delivered(message: MessageRef): Promise<boolean> {
    return this.mailbox.read('delivered', [idOf(message)])
  }

  /** The id of every message that this chain's mailbox has processed, oldest first. */
  async deliveredIds(): Promise<Hex[]> {
    const filter = { address: this.mailbox.address, topics: [PROCESS_ID_TOPIC], fromBlock: 0n }
    return (await this.rpc<RpcLog[]>('eth_getLogs', [filter])).flatMap((log) => log.topics[1] ?? [])
  }

  /** What these keys have paid for on this destination, and what came of it. */
  async settlement(signers: readonly Addressable[]): Promise<Settlement> {
    return settle(await Promise.all(signers.map((signer) => this.audit(signer))), await this.deliveredIds())
  }

  /** Waits until this destination has processed all of `messages` at once. */
  async waitForDelivery(
    messages: MessageRef | readonly MessageRef[],
    options: WaitOptions = {},
  ): Promise<void> {
    const ids = [messages].flat().map(idOf)
    let missing = ids
    const allDelivered = async (): Promise<boolean> => {
      const delivered = new Set(await this.deliveredIds())
      missing = ids.filter((id) => !delivered.has(id))
      return missing.length === 0
    }
    await waitFor(`delivery on ${this.name}`, allDelivered, {
      intervalMs: Math.min(100 + ids.length / 2, 2_000),
      ...options,
      explain: async () =>
        `${missing.length} of ${ids.length} missing, first ${missing[0]}\n${(await options.explain?.()) ?? ''}`,
    })
  }

  /** Set-up done on first use is done again after a reorg, which may have undone it. */
  override async revert(snapshot: Hex): Promise<void> {
    await super.revert(snapshot)
    this.prepared.clear()
  }

  override async reorg(depth: number): Promise<void> {
    await super.reorg(depth)
    this.prepared.clear()
  }

  override async rollBack(depth: number): Promise<void> {
    await super.rollBack(depth)
    this.prepared.clear()
  }

  private once(key: string, prepare: () => Promise<Contract>): Promise<Contract> {
    const contract = this.prepared.get(key) ?? prepare()
    this.prepared.set(key, contract)
    return contract
  }
}

/** One chain without validators, whose default ISM accepts everything. */
export async function startChain(options: ChainOptions = {}): Promise<Chain> {
  const {
    name = 'alpha',
    chainId = 31_337,
    domainId = chainId + 1_000_000,
    multicall = true,
    mining,
    startNode = startAnvil,
  } = options
  const node = await startNode({ ...options, chainId }, ownerOf(chainId))
  try {
    const evm = new Evm(node, chainId)
    if (multicall) await evm.installMulticall3()
    const chain = new Chain(node, chainId, name, domainId, await deployCore(evm, domainId, options.addresses))
    if (mining !== undefined) await chain.setMining(mining)
    return chain
  } catch (error) {
    await node.stop()
    throw error
  }
}
