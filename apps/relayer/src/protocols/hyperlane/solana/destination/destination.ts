import type { Hex } from '@ferry/codec'
import type { Address } from '@solana/kit'
import type { SolanaChain } from '../../../../chains/solana/chain.ts'
import { toAddress } from '../../../../chains/solana/ids.ts'
import { lamportsReply } from '../../../../chains/solana/replies.ts'
import { detailsOf } from '../../../../chains/solana/submitter/call.ts'
import { Simulator } from '../../../../chains/solana/submitter/simulator.ts'
import type { BlockRef } from '../../../../core/block.ts'
import type { Preparation, PrepareMode } from '../../../../core/protocol.ts'
import type { Envelope, MessageRecord, Wait } from '../../../../core/record.ts'
import { watchSignal } from '../../../../core/signal-keys.ts'
import type { IsmAccess, Recipient } from '../../contracts.ts'
import { deliveryAddress } from '../addresses.ts'
import { SolanaIsmReader } from './ism-reader.ts'
import { Isms } from './isms.ts'
import { ProcessCalls } from './process-call.ts'
import { Recipients } from './recipients.ts'
import { Views } from './views.ts'
import { noProgram, unreadableIsm, waitAfterFailure } from './waits.ts'

/** The part of `HyperlaneContracts` that delivers to a Solana chain. */
export class SolanaDestination {
  readonly #chain: SolanaChain
  readonly #recipients: Recipients
  readonly #isms: Isms
  readonly #calls: ProcessCalls

  constructor(chain: SolanaChain) {
    const simulator = new Simulator(chain)
    const views = new Views(chain, simulator)
    this.#chain = chain
    this.#recipients = new Recipients(chain, views)
    this.#isms = new Isms(chain, views)
    this.#calls = new ProcessCalls({ chain, simulator, recipients: this.#recipients, isms: this.#isms })
  }

  /** Any 32 bytes may be a program's address. */
  refuseRecipient(): undefined {
    return undefined
  }

  async recipient(recipient: Hex, mode: PrepareMode): Promise<Recipient> {
    const { domainId } = this.#chain.config
    if (!(await this.#recipients.isProgram(recipient))) {
      const wait = noProgram(domainId, recipient)
      return { missing: wait, ism: { wait }, ismChanges: () => wait.signals ?? [] }
    }
    const { answer, watches } = await this.#recipients.ism(recipient, mode)
    return {
      missing: undefined,
      ism: answer.ok ? { address: answer.value.ism } : { wait: unreadableIsm(recipient, answer.problem) },
      ismChanges: () => watches.map((watch) => watchSignal(domainId, watch)),
    }
  }

  defaultIsm(): Promise<Hex> {
    return this.#recipients.defaultIsm()
  }

  /** A node serves no past state, so any numbered block stands for the finalized one. */
  async delivered(id: Hex, block: BlockRef): Promise<boolean> {
    const { mailbox } = this.#chain.config
    const account = await this.#chain.account(
      await deliveryAddress(mailbox, id),
      block === 'latest' ? 'confirmed' : 'finalized',
    )
    // Anyone can send lamports to that address. Only the mailbox can come to own it.
    return account?.owner === toAddress(mailbox)
  }

  ismAccess(message: Hex, mode: PrepareMode): IsmAccess {
    const identity: Address | undefined = this.#chain.identity?.key.address
    return {
      destination: { domain: this.#chain.config.domainId },
      isms: new SolanaIsmReader(this.#isms, { message, mode, identity }),
    }
  }

  processCall(
    message: Envelope,
    metadata: Hex,
    _from: Hex | undefined,
    mode: PrepareMode,
  ): Promise<Preparation> {
    return this.#calls.build(message, metadata, mode)
  }

  /** Each delivery funds an account, which takes at least the rent of an empty one. */
  leastCost(): Promise<bigint> {
    return this.#chain.request('getMinimumBalanceForRentExemption', [0], lamportsReply)
  }

  /** Paymasters price these chains by a nominal amount of gas that has nothing to do with compute units. */
  async payableGas(): Promise<number> {
    return 0
  }

  explainRevert({ progress: { call } }: MessageRecord, data: Hex): Wait {
    return waitAfterFailure(this.#chain.config, data, call && detailsOf(call).tokenAccountPayer)
  }
}
