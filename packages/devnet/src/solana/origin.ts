import type { Address, Hex } from 'viem'
import { Origin } from '../validators/origin.ts'
import type { SolanaChain } from './chain.ts'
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
    this.append(final.flatMap((landed) => chain.sentMessages(landed)).map(({ id }) => id))
  }
}
