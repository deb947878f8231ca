import type { Address, Hex } from 'viem'
import type { Settings } from '../../settings.ts'
import { Origin } from '../../validators/origin.ts'
import { carriedIds } from '../audit.ts'
import { agentEntry, type HyperlaneChain } from '../hyperlane/core.ts'
import { deployMultisigIsm, type MultisigIsm } from '../hyperlane/isms.ts'
import * as mailbox from '../hyperlane/mailbox.ts'
import { Paymaster } from '../hyperlane/paymaster.ts'
import { announce, deployValidatorAnnounce } from '../hyperlane/validator-announce.ts'
import type { Instruction } from '../instructions.ts'
import type { Pubkey } from '../keys.ts'
import { RealCluster } from './cluster.ts'
import { type Behaviour, CONTROL_BALANCES, claimRecipient } from './genesis.ts'
import type { TestValidator } from './test-validator.ts'

interface Identity {
  name: string
  domainId: number
}

/** Hyperlane's core programs on a real validator. Each chain has copies of its own, so many can share one. */
export class RealChain extends RealCluster implements HyperlaneChain {
  readonly name: string
  readonly domainId: number
  /** Every message so far, in nonce order. */
  readonly dispatched: mailbox.SolanaMessage[] = []
  running = true
  mailbox!: mailbox.Mailbox
  interchainGasPaymaster!: Paymaster
  validatorAnnounce!: Pubkey
  /** The default ISM. */
  multisigIsm!: MultisigIsm

  private constructor(validator: TestValidator, { name, domainId }: Identity) {
    super(validator)
    this.name = name
    this.domainId = domainId
  }

  /** Call `finalize` before a relayer reads it. */
  static async start(validator: TestValidator, identity: Identity): Promise<RealChain> {
    const chain = new RealChain(validator, identity)
    chain.multisigIsm = await deployMultisigIsm(chain)
    chain.mailbox = await mailbox.deployMailbox(chain, chain.domainId, chain.multisigIsm)
    chain.interchainGasPaymaster = await Paymaster.deploy(chain)
    chain.validatorAnnounce = await deployValidatorAnnounce(chain, chain.mailbox, chain.domainId)
    return chain
  }

  get merkleTreeHook(): Pubkey {
    return this.mailbox
  }

  agentConfig(rpcUrls: readonly string[] = [this.url]): Settings {
    return agentEntry(this, rpcUrls)
  }

  /** A `trusting` one has an ISM that accepts everything. */
  newRecipient(trusting = false): Pubkey & { behave(behaviour: Behaviour): Promise<void> } {
    const { control, ...program } = claimRecipient(this.validator.folder, trusting)
    return { ...program, behave: (behaviour) => this.setBalance(control, CONTROL_BALANCES[behaviour]) }
  }

  /** The same transaction pays the paymaster one lamport for each unit of `gas`. */
  async dispatch(envelope: mailbox.Envelope, gas: bigint): Promise<mailbox.SolanaMessage> {
    const call = await mailbox.dispatch(this.mailbox, this.owner, envelope)
    const pay = await this.interchainGasPaymaster.payment(envelope.destination, gas)
    return this.inTurn(() =>
      this.landMessage(
        call,
        pay(mailbox.messageId(this.domainId, this.dispatched.length, this.owner, envelope)),
      ),
    )
  }

  sendMessage(call: Instruction): Promise<mailbox.SolanaMessage> {
    return this.inTurn(() => this.landMessage(call))
  }

  /** The id of every message that the mailbox has processed, oldest first. */
  async deliveredIds(): Promise<Hex[]> {
    const landed = await this.transactionsOf(this.mailbox.inbox)
    return landed.flatMap((transaction) => (transaction.err ? [] : carriedIds(transaction, this.mailbox)))
  }

  stop(): void {
    this.running = false
  }

  private async landMessage(call: Instruction, ...rest: Instruction[]): Promise<mailbox.SolanaMessage> {
    const landed = await this.land([call, ...rest])
    const written = call.accounts.filter(({ writable }) => writable)
    const states = await Promise.all(written.map(async ({ account }) => (await this.read(account)) ?? []))
    const [message] = mailbox.messagesIn(this.mailbox, states.flat(), landed)
    if (!message) throw new Error(`Transaction ${landed.signature} dispatched no message.`)
    this.dispatched.push(message)
    return message
  }
}

/** Follows such a chain at `finalized`, as Hyperlane's validators do. */
export class RealOrigin extends Origin<RealChain> {
  announce(validator: Address, location: string, signature: Hex): Promise<void> {
    return announce(this.chain, this.chain.validatorAnnounce, { validator, location, signature })
  }

  protected get running(): boolean {
    return this.chain.running
  }

  protected async catchUp(): Promise<void> {
    const unsigned = this.chain.dispatched.slice(this.count)
    if (unsigned.length === 0) return
    const finalized = await this.chain.rpc<number>('getSlot')
    this.append(unsigned.filter(({ blockNumber }) => blockNumber <= finalized).map(({ id }) => id))
  }
}
