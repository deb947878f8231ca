import { decodeMessage } from '@ferry/codec'
import { type Hex, isHex, keccak256, toHex, zeroHash } from 'viem'
import type { MultisigKind } from '../chain/chain.ts'
import { addressOf } from '../chain/contract.ts'
import type { DispatchOptions, SentMessage } from '../chain/dispatch.ts'
import type { Settings } from '../settings.ts'
import { type WaitOptions, waitFor } from '../wait.ts'
import { SWITCHABLE_RECIPIENT } from './classes.ts'
import { type Argument, bytes, FeltReader, list, NONE, padded, u256 } from './felts.ts'
import {
  eventsIn,
  Ledger,
  type Receipt,
  STRK,
  type StarknetAccount,
  type StarknetContract,
} from './ledger.ts'
import { GAS_PRICE } from './node.ts'
import { Sequencer } from './sequencer.ts'
import { type HeldNode, holdNode } from './shared-nodes.ts'
import { type Call, carriedIds, type Invoke } from './transaction.ts'

export interface StarknetOptions {
  name?: string
  domainId?: number
}

export type StarknetDispatch = Omit<DispatchOptions, 'gas'>

export interface SwitchableRecipient extends StarknetContract {
  /** With no options, it accepts again. */
  behave(behaviour?: { reverts?: boolean; burnedGas?: number }): Promise<void>
}

export interface StarknetTransaction {
  /** In 32 bytes. */
  hash: Hex
  invoke: Invoke
  fee: bigint
  l2Gas: number
  reverted: boolean
  /** The ids of the messages that it tried to deliver, and of those that it did. */
  carried: Hex[]
  delivered: Hex[]
}

const GAS_A_STEP = 100
/** Where fees go. */
const SEQUENCER_ADDRESS = 0x1000

/** Hyperlane's published contracts on a real node. Until a test sets another, the default ISM accepts everything. */
export class StarknetChain extends Ledger {
  /** The endpoint at `url`. */
  sequencer!: Sequencer
  mailbox!: StarknetContract
  merkleTreeHook!: StarknetContract
  validatorAnnounce!: StarknetContract
  /** A hook that does nothing. */
  idleHook!: StarknetContract
  noopIsm!: StarknetContract
  /** Uses the default ISM. */
  recipient!: StarknetContract
  /** The funded account that `agentConfig` gives Ferry. */
  relayer!: StarknetAccount
  private blockTimer: NodeJS.Timeout | undefined

  private constructor(
    private readonly held: HeldNode,
    readonly name: string,
    readonly domainId: number,
  ) {
    super(held.facts)
  }

  static async start({ name = 'stark', domainId = 4_000_001 }: StarknetOptions = {}): Promise<StarknetChain> {
    const held = await holdNode()
    const chain = new StarknetChain(held, name, domainId)
    chain.sequencer = await Sequencer.start(chain, held.facts.url, GAS_PRICE)
    await chain.deployCore().catch(async (error) => {
      await chain.stop()
      throw error
    })
    return chain
  }

  get url(): string {
    return this.sequencer.url
  }

  override async stop(): Promise<void> {
    this.setBlockInterval(undefined)
    await super.stop()
    await this.sequencer.stop()
    await this.held.release()
  }

  /** Has empty blocks come by the clock too. */
  setBlockInterval(ms: number | undefined): void {
    clearInterval(this.blockTimer)
    if (ms !== undefined) this.blockTimer = setInterval(() => this.mine().catch(() => undefined), ms).unref()
  }

  agentConfig(rpcUrls: readonly string[] = [this.url]): Settings {
    return {
      name: this.name,
      protocol: 'starknet',
      chainId: this.chainId,
      domainId: this.domainId,
      rpcUrls: rpcUrls.map((http) => ({ http })),
      nativeToken: { name: 'Starknet Token', symbol: 'STRK', decimals: 18, denom: STRK },
      blocks: { reorgPeriod: 0, estimateBlockTime: 1 },
      index: { from: 0 },
      mailbox: this.mailbox.address,
      merkleTreeHook: this.merkleTreeHook.address,
      validatorAnnounce: this.validatorAnnounce.address,
      interchainGasPaymaster: zeroHash,
      testRecipient: this.recipient.address,
      signer: this.relayer.signer,
    }
  }

  /** Hyperlane's own test recipient. With no ISM it uses the default. */
  deployRecipient(ism: Argument = 0): Promise<StarknetContract> {
    return this.deploy('contracts_message_recipient', [ism])
  }

  async deploySwitchableRecipient(ism: Argument = 0): Promise<SwitchableRecipient> {
    const contract = await this.deploy(SWITCHABLE_RECIPIENT, [ism])
    return {
      ...contract,
      async behave({ reverts = false, burnedGas = 0 } = {}) {
        await contract.write('behave', [Number(reverts), Math.ceil(burnedGas / GAS_A_STEP)])
      },
    }
  }

  deployMultisigIsm(
    kind: MultisigKind,
    validators: readonly Argument[],
    threshold: number,
  ): Promise<StarknetContract> {
    return this.deploy(`contracts_${kind.toLowerCase()}_multisig_ism`, [
      this.owner,
      ...list(validators),
      threshold,
    ])
  }

  deployAggregationIsm(modules: readonly Argument[], threshold: number): Promise<StarknetContract> {
    return this.deploy('contracts_aggregation', [this.owner, ...list(modules), threshold])
  }

  /** Takes an ISM for each origin's domain id. With `fallback`, any other origin gets the default ISM. */
  async deployRoutingIsm(
    routes: Record<number, Argument>,
    { fallback = false }: { fallback?: boolean } = {},
  ): Promise<StarknetContract> {
    const ism = await (fallback
      ? this.deploy('contracts_default_fallback_routing_ism', [this.owner, this.mailbox])
      : this.deploy('contracts_domain_routing_ism', [this.owner]))
    await ism.write('initialize', [...list(Object.keys(routes).map(Number)), ...list(Object.values(routes))])
    return ism
  }

  /** It has `pause` and `unpause`. */
  deployPausableIsm(): Promise<StarknetContract> {
    return this.deploy('contracts_pausable_ism', [this.owner])
  }

  deployTrustedRelayerIsm(relayer: Argument): Promise<StarknetContract> {
    return this.deploy('contracts_trusted_relayer_ism', [this.mailbox, relayer])
  }

  async dispatch(options: StarknetDispatch): Promise<SentMessage> {
    return (await this.dispatchTogether([options]))[0] as SentMessage
  }

  /** In one transaction of the owner. */
  async dispatchTogether(messages: readonly StarknetDispatch[]): Promise<SentMessage[]> {
    return this.sentMessages(await this.send(messages.map((options) => this.dispatchCall(options))))
  }

  sentMessages(receipt: Receipt): SentMessage[] {
    const leaves = new Map(
      eventsIn(receipt, this.merkleTreeHook, 'InsertedIntoTree').map((data) => [
        padded(data.u256()),
        Number(data.next()),
      ]),
    )
    return eventsIn(receipt, this.mailbox, 'Dispatch').map((data) => {
      const [, , , message] = [data.u256(), data.next(), data.u256(), data.message()]
      const { nonce, origin, destination } = decodeMessage(message)
      const id = keccak256(message)
      return {
        id,
        bytes: message,
        nonce,
        leafIndex: leaves.get(id),
        origin,
        destination,
        transactionHash: padded(receipt.transaction_hash),
        blockNumber: receipt.block_number,
      }
    })
  }

  /** Every id that the mailbox has processed, oldest first. */
  async deliveredIds(): Promise<Hex[]> {
    return (await this.events(this.mailbox, 'ProcessId')).map(({ data }) =>
      padded(new FeltReader(data).u256()),
    )
  }

  async waitForDelivery(
    messages: SentMessage | readonly SentMessage[],
    options?: WaitOptions,
  ): Promise<void> {
    const isDone = async (): Promise<boolean> => {
      const delivered = await this.deliveredIds()
      return [messages].flat().every(({ id }) => delivered.includes(id))
    }
    await waitFor(`deliveries on ${this.name}`, isDone, { intervalMs: 200, timeoutMs: 120_000, ...options })
  }

  /** Every transaction in a block that an account paid for, oldest first. */
  async paidBy(account: Argument = this.relayer): Promise<StarknetTransaction[]> {
    const fees = await this.events(STRK, 'Transfer', [account, SEQUENCER_ADDRESS])
    return Promise.all(
      fees.map(async ({ transaction_hash }) => {
        const invoke = await this.rpc<Invoke>('starknet_getTransactionByHash', { transaction_hash })
        const receipt = await this.receipt(transaction_hash)
        return {
          hash: padded(transaction_hash),
          invoke,
          fee: BigInt(receipt.actual_fee.amount),
          l2Gas: receipt.execution_resources.l2_gas,
          reverted: receipt.execution_status === 'REVERTED',
          carried: carriedIds(invoke),
          delivered: eventsIn(receipt, this.mailbox, 'ProcessId').map((data) => padded(data.u256())),
        }
      }),
    )
  }

  private dispatchCall({ to, recipient, body = 'Hello', leaf = true }: StarknetDispatch): Call {
    const target = recipient ?? (typeof to === 'number' ? this.recipient : to.recipient)
    const content = bytes(isHex(body) ? body : toHex(body))
    const hook = leaf ? [NONE] : [0, this.idleHook]
    const destination = typeof to === 'number' ? to : to.domainId
    return [
      this.mailbox,
      'dispatch',
      [destination, ...u256(addressOf(target)), ...content, ...u256(0), NONE, ...hook],
    ]
  }

  private async deployCore(): Promise<void> {
    const { owner } = this
    this.idleHook = await this.deploy('contracts_hook')
    this.noopIsm = await this.deploy('contracts_noop_ism')
    // The tree's hook needs the mailbox's address, so the mailbox starts with another.
    const modules = [this.noopIsm, this.idleHook, this.idleHook]
    this.mailbox = await this.deploy('contracts_mailbox', [this.domainId, owner, ...modules])
    this.merkleTreeHook = await this.deploy('contracts_merkle_tree_hook', [this.mailbox, owner])
    await this.mailbox.write('set_default_hook', [this.merkleTreeHook])
    this.validatorAnnounce = await this.deploy('contracts_validator_announce', [this.mailbox, owner])
    this.recipient = await this.deployRecipient()
    this.relayer = await this.deployAccount()
    await this.setBalance(this.relayer)
  }
}
