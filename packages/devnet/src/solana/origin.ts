import { type Address, type Hex, keccak256 } from 'viem'
import { Origin } from '../validators/origin.ts'
import type { SolanaChain } from './chain.ts'
import { dispatchedIn } from './hyperlane/mailbox.ts'
import { announce } from './hyperlane/validator-announce.ts'

/** Follows a Solana mailbox at `finalized`, as Hyperlane's validators do. */
export class SolanaOrigin extends Origin<SolanaChain> {
  private transactionsRead = 0

  announce(validator: Address, location: string, signature: Hex): Promise<void> {
    return announce(this.chain, this.chain.validatorAnnounce, { validator, location, signature })
  }

  protected get running(): boolean {
    return this.chain.running
  }

  protected async catchUp(): Promise<void> {
    const { chain } = this
    const final = chain.ledger
      .transactionsOf(chain.mailbox.outbox.base58)
      .slice(this.transactionsRead)
      .filter(({ block }) => block.slot <= chain.slot('finalized'))
    this.transactionsRead += final.length
    const messages = final.flatMap((landed) => dispatchedIn(chain, chain.mailbox, landed))
    this.append(messages.map((message) => keccak256(message)))
  }
}
