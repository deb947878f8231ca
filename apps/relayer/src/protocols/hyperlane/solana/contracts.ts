import type { Hex } from '@ferry/codec'
import { type Answer, NO_EVM_CALLS } from '@ferry/ism'
import type { Frontier } from '@ferry/merkle'
import type { SolanaChain } from '../../../chains/solana/chain.ts'
import type { Diagnosis } from '../../../core/diagnosis.ts'
import type { PaymasterReader } from '../../../core/income/paymaster.ts'
import type { Call } from '../../../core/record.ts'
import type {
  DispatchQuote,
  ExchangeRate,
  HyperlaneContracts,
  OutgoingMessage,
  SignedAnnouncement,
} from '../contracts.ts'
import type { OriginReader } from '../ports.ts'
import { outboxAddress } from './addresses.ts'
import { SolanaDestination } from './destination/destination.ts'
import { announceCall } from './origin/announce.ts'
import { Announcements } from './origin/announcements.ts'
import { diagnosePrograms, verifyMailbox } from './origin/diagnose.ts'
import { quoteDispatch } from './origin/dispatch.ts'
import { readOutbox } from './origin/layouts.ts'
import { readExchangeRate, readHolding } from './origin/paymaster.ts'
import { hyperlaneSource } from './origin/source.ts'
import { SolanaRouters } from './routers.ts'

/** Hyperlane's programs on one Solana chain. This class adds what an origin needs to what a destination does. */
export class SolanaHyperlane extends SolanaDestination implements HyperlaneContracts {
  readonly lacksPaymaster: boolean
  readonly paymasters: PaymasterReader
  readonly routers: SolanaRouters
  readonly #chain: SolanaChain
  readonly #announcements: Announcements

  constructor(chain: SolanaChain) {
    super(chain)
    this.#chain = chain
    this.paymasters = { holding: (paymaster) => readHolding(chain, paymaster) }
    this.routers = new SolanaRouters(chain)
    this.lacksPaymaster = BigInt(chain.config.interchainGasPaymaster) === 0n
    this.#announcements = new Announcements(chain)
  }

  verify(): Promise<string[]> {
    return verifyMailbox(this.#chain)
  }

  diagnose(): Promise<Diagnosis[]> {
    return diagnosePrograms(this.#chain)
  }

  index(options: { payments: boolean; onAnnouncement(): void }): void {
    this.#chain.source = hyperlaneSource(this.#chain, this.#announcements, options)
  }

  /** A node keeps no past state, so this is the tree at the finalized slot, whichever block is asked for. */
  async frontier(): Promise<Frontier | undefined> {
    const outbox = await this.#chain.account(await outboxAddress(this.#chain.config.mailbox), 'finalized')
    return outbox && readOutbox(outbox.data).frontier
  }

  storageLocations(validator: Hex): Promise<Answer<readonly string[]>> {
    return this.#announcements.storageLocations(validator)
  }

  announceCall(announcement: SignedAnnouncement, from: Hex): Promise<Call> {
    return announceCall(this.#chain.config.validatorAnnounce, announcement, from)
  }

  originReader(): OriginReader {
    return { ...NO_EVM_CALLS, announcements: this.#announcements }
  }

  exchangeRate(destination: number): Promise<ExchangeRate | undefined> {
    return readExchangeRate(this.#chain, destination)
  }

  quoteDispatch(draft: OutgoingMessage, from: Hex | undefined): Promise<DispatchQuote> {
    return quoteDispatch(this.#chain, draft, from)
  }
}
