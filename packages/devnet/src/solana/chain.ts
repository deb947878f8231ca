import { type Hex, zeroHash } from 'viem'
import { account } from '../accounts.ts'
import { idOf, type MessageRef } from '../chain/chain.ts'
import { type Addressable, addressOf } from '../chain/contract.ts'
import { bodyBytes, type DispatchOptions, domainOf, type SentMessage } from '../chain/dispatch.ts'
import type { Settlement } from '../chain/settlement.ts'
import type { Settings } from '../settings.ts'
import { type WaitOptions, waitFor } from '../wait.ts'
import { type Audit, auditPayer, carriedIds, settle } from './audit.ts'
import { Cluster, type ClusterOptions } from './cluster.ts'
import { agentEntry, type HyperlaneChain } from './hyperlane/core.ts'
import * as isms from './hyperlane/isms.ts'
import type { SolanaMessage } from './hyperlane/mailbox.ts'
import * as mailbox from './hyperlane/mailbox.ts'
import { Paymaster } from './hyperlane/paymaster.ts'
import * as standIns from './hyperlane/stand-ins.ts'
import { deployValidatorAnnounce } from './hyperlane/validator-announce.ts'
import type { Instruction, LookupTable } from './instructions.ts'
import * as keys from './keys.ts'
import type { Commitment, LandedTransaction } from './ledger/ledger.ts'

export interface SolanaOptions extends ClusterOptions {
  name?: string
  domainId?: number
}

export interface SolanaDispatchOptions extends Omit<DispatchOptions, 'leaf'> {
  /** Sends a version 0 transaction that takes what it can from this table. */
  lookupTable?: LookupTable
}

const OUTBOX_COUNT_OFFSET = 1_063

/** A cluster with Hyperlane's published programs. */
export class SolanaChain extends Cluster implements HyperlaneChain {
  readonly name: string
  readonly domainId: number
  /** The Solana key with the same seed as the devnet's `relayer`. It is funded. */
  readonly relayer: keys.Keypair = keys.keypairOf(account('relayer').key)
  /** Accepts everything that the default ISM verifies. */
  readonly recipient: standIns.Scripted<standIns.RecipientScript> = this.deployRecipient()
  mailbox!: mailbox.Mailbox
  interchainGasPaymaster!: Paymaster
  validatorAnnounce!: keys.Pubkey
  /** The default ISM. In a devnet it holds the validators for every other chain. */
  multisigIsm!: isms.MultisigIsm
  testIsm!: isms.TestIsm

  private constructor({ name = 'solana', domainId = 2_000_001, ...options }: SolanaOptions) {
    super(options)
    this.name = name
    this.domainId = domainId
    this.setBalance(this.relayer)
  }

  static async start(options: SolanaOptions = {}): Promise<SolanaChain> {
    const chain = new SolanaChain(options)
    chain.testIsm = await isms.deployTestIsm(chain)
    chain.multisigIsm = await isms.deployMultisigIsm(chain)
    chain.mailbox = await mailbox.deployMailbox(chain, chain.domainId, chain.multisigIsm)
    chain.interchainGasPaymaster = await Paymaster.deploy(chain)
    chain.validatorAnnounce = await deployValidatorAnnounce(chain, chain.mailbox, chain.domainId)
    await chain.startNode()
    return chain
  }

  /** The mailbox keeps the tree itself. */
  get merkleTreeHook(): keys.Pubkey {
    return this.mailbox
  }

  /** Its entry in the official agent config. */
  agentConfig(rpcUrls: readonly string[] = [this.url]): Settings {
    return { ...agentEntry(this, rpcUrls), testRecipient: this.recipient.base58 }
  }

  deployRecipient(script: standIns.RecipientScript = {}): standIns.Scripted<standIns.RecipientScript> {
    return standIns.deployRecipient(this, script)
  }

  deployScriptedIsm(script: standIns.IsmScript = {}): standIns.Scripted<standIns.IsmScript> {
    return standIns.deployScriptedIsm(this, script)
  }

  deployTestIsm(): Promise<isms.TestIsm> {
    return isms.deployTestIsm(this)
  }

  deployMultisigIsm(): Promise<isms.MultisigIsm> {
    return isms.deployMultisigIsm(this)
  }

  deployCompositeIsm(root: isms.IsmNode): Promise<isms.CompositeIsm> {
    return isms.deployCompositeIsm(this, this.mailbox, root)
  }

  setDefaultIsm(ism: keys.Pubkey): void {
    this.setUp(mailbox.setDefaultIsm(this.mailbox, this.owner, ism))
  }

  /** With `gas`, the same transaction pays the paymaster one lamport for each unit. */
  async dispatch({
    to,
    body = 'Hello',
    gas,
    lookupTable,
    ...options
  }: SolanaDispatchOptions): Promise<SolanaMessage> {
    const target: Addressable = options.recipient ?? (typeof to === 'number' ? zeroHash : to.recipient)
    const recipient = keys.pubkey(addressOf(target))
    const destination = domainOf(to)
    const envelope = { destination, recipient, body: keys.fromHex(bodyBytes(body)) }
    const instructions = [await mailbox.dispatch(this.mailbox, this.owner, envelope)]
    if (gas !== undefined) {
      const pay = await this.interchainGasPaymaster.payment(destination, gas)
      const nonce = this.data(this.mailbox.outbox)?.readUInt32LE(OUTBOX_COUNT_OFFSET) ?? 0
      instructions.push(pay(mailbox.messageId(this.domainId, nonce, this.owner, envelope)))
    }
    return this.sentMessages(this.send(instructions, { lookupTable }))[0] as SolanaMessage
  }

  /** One transaction for each message, in nonce order. */
  async dispatchMany({
    count,
    ...options
  }: SolanaDispatchOptions & { count: number }): Promise<SolanaMessage[]> {
    const messages: SolanaMessage[] = []
    for (let n = 0; n < count; n++) {
      messages.push(await this.dispatch({ body: `Message ${n}`.padEnd(64, '.'), ...options }))
    }
    return messages
  }

  async payForGas(
    { id, destination }: Pick<SentMessage, 'id' | 'destination'>,
    gas: bigint,
    paymaster: Paymaster = this.interchainGasPaymaster,
  ): Promise<LandedTransaction> {
    return this.send([(await paymaster.payment(destination, gas))(id)])
  }

  /** The messages that a transaction dispatched, whichever program sent them. */
  sentMessages({ keys, preBalances, signature, block: { slot } }: LandedTransaction): SolanaMessage[] {
    const made = keys.flatMap((key, n) => (preBalances[n] === 0n && this.ledger.accounts.at(key, slot)) || [])
    return mailbox.messagesIn(this.mailbox, made, { signature, slot })
  }

  async sendMessage(call: Instruction): Promise<SolanaMessage> {
    return this.sentMessages(this.send([call]))[0] as SolanaMessage
  }

  /** Whether the mailbox has the message's delivery account. */
  async delivered(message: MessageRef, commitment: Commitment = 'processed'): Promise<boolean> {
    return Boolean(this.data(await mailbox.deliveryAccount(this.mailbox, idOf(message)), commitment)?.length)
  }

  /** The id of every message that the mailbox has processed, oldest first. */
  async deliveredIds(): Promise<Hex[]> {
    const landed = this.ledger.transactionsOf(this.mailbox.inbox.base58)
    return landed.flatMap((transaction) => (transaction.err ? [] : carriedIds(transaction, this.mailbox)))
  }

  async waitForDelivery(
    messages: MessageRef | readonly MessageRef[],
    options: WaitOptions = {},
  ): Promise<void> {
    const ids = [messages].flat().map(idOf)
    const accounts = await Promise.all(ids.map((id) => mailbox.deliveryAccount(this.mailbox, id)))
    const exists = (account: keys.Pubkey | undefined): boolean =>
      Boolean(account && this.data(account)?.length)
    const missing = (): Hex[] => ids.filter((_, n) => !exists(accounts[n]))
    // Each poll stops at the first missing account, because asking the VM for one is slow.
    await waitFor(`delivery on ${this.name}`, () => accounts.every(exists), {
      ...options,
      explain: async () =>
        `${missing().length} of ${ids.length} missing, first ${missing()[0]}\n${(await options.explain?.()) ?? ''}`,
    })
  }

  /** Every transaction on this fork that `payer` paid for. */
  audit(payer: keys.Pubkey = this.relayer): Audit {
    return auditPayer(this.ledger, this.mailbox, payer)
  }

  /** What these keys have paid for, and what came of it. */
  async settlement(payers: readonly keys.Pubkey[] = [this.relayer]): Promise<Settlement> {
    return settle(
      payers.map((payer) => this.audit(payer)),
      await this.deliveredIds(),
    )
  }
}
