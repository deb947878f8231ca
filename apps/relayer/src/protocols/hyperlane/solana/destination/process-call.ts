import { type Hex, hexToBytes } from '@ferry/codec'
import type { Address } from '@solana/kit'
import type { SolanaChain } from '../../../../chains/solana/chain.ts'
import { toAddress, toBase58 } from '../../../../chains/solana/ids.ts'
import { programAddress } from '../../../../chains/solana/program-address.ts'
import type { SealevelConfig } from '../../../../chains/solana/settings.ts'
import { solanaCall } from '../../../../chains/solana/submitter/call.ts'
import {
  accountCount,
  type Draft,
  entriesToFit,
  fits,
  MAX_ACCOUNTS,
  sizeOf,
} from '../../../../chains/solana/submitter/compile.ts'
import type { Simulator } from '../../../../chains/solana/submitter/simulator.ts'
import { TOO_LARGE } from '../../../../chains/solana/submitter/simulator.ts'
import type { DataWatch } from '../../../../chains/solana/watches.ts'
import { matchesAny } from '../../../../config/matching-list.ts'
import { subjectOf } from '../../../../core/policy/filters.ts'
import type { Preparation, PrepareMode } from '../../../../core/protocol.ts'
import type { Envelope, Wait } from '../../../../core/record.ts'
import { watchSignal } from '../../../../core/signal-keys.ts'
import { matchAhead } from '../../../../engine/match-ahead.ts'
import { deliveryAddress, hyperlaneAddress, inboxAddress, processAuthorityAddress } from '../addresses.ts'
import type { Isms } from './isms.ts'
import { type ProcessParts, processAccounts, refusalOf } from './process-accounts.ts'
import type { Recipients } from './recipients.ts'
import type { ViewResult } from './views.ts'
import { type Oversize, tooLarge, unlistedAccounts, unreadableIsm, unsafeAccounts } from './waits.ts'
import { mailboxData } from './wire.ts'

/** The account by which the mailbox remembers a delivery. */
const DELIVERY_ACCOUNT_BYTES = 57
/** Any key gives a transaction the same size. */
const ANY_PAYER = toAddress(`0x${'ff'.repeat(32)}`)

interface Parts {
  chain: SolanaChain
  simulator: Simulator
  recipients: Recipients
  isms: Isms
}

function lookupTablesFor(
  message: Envelope,
  { processAltOverrides, mailboxProcessAlts }: SealevelConfig,
): Address[] {
  const override = processAltOverrides.find(({ matchingList }) =>
    matchesAny(matchingList, subjectOf(message)),
  )
  return (override?.addressLookupTables ?? mailboxProcessAlts).map(toAddress)
}

const waiting = (wait: Wait): Preparation => ({ status: 'waiting', wait })

/** Puts together the mailbox's process instruction, from the accounts that the ISM and the recipient ask for. */
export class ProcessCalls {
  readonly #parts: Parts

  constructor(parts: Parts) {
    this.#parts = parts
  }

  async build(message: Envelope, metadata: Hex, mode: PrepareMode): Promise<Preparation> {
    const { chain, simulator, recipients, isms } = this.#parts
    const { mailbox, sealevel } = chain.config
    const { id, recipient, payload } = message
    const { answer, watches } = await recipients.lastIsm(recipient)
    if (!answer.ok) return waiting(unreadableIsm(recipient, answer.problem))
    const { ism, accounts: ismGetter } = answer.value
    const names = { ism: `ISM ${toBase58(ism)}`, recipient: `recipient ${toBase58(recipient)}` }

    await matchAhead(
      message,
      sealevel.processAltOverrides.flatMap(({ matchingList }) => matchingList),
    )
    const lookupTables = lookupTablesFor(message, sealevel)
    const [verify, handle, inbox, authority, ismAuthority, delivery, tokenAccountPayer] = await Promise.all([
      isms.verifyAccounts(ism, { metadata, message: payload, lookupTables }, mode),
      recipients.handleAccounts(payload),
      inboxAddress(mailbox),
      processAuthorityAddress(mailbox, recipient),
      programAddress(toAddress(mailbox), ['process_authority', hexToBytes(ism)]),
      deliveryAddress(mailbox, id),
      hyperlaneAddress(recipient, 'hyperlane_token', 'ata_payer'),
    ])
    if (!verify.ok) return this.#unlisted(names.ism, verify, watches)
    if (!handle.ok) return this.#unlisted(names.recipient, handle, watches)

    const lists = { ismGetter, verify: verify.value, handle: handle.value }
    const parts: ProcessParts = {
      inbox,
      authority,
      ismAuthority,
      delivery,
      ism: toAddress(ism),
      recipient: toAddress(recipient),
      ...lists,
    }
    const identity = chain.identity?.key.address
    const refusal = refusalOf(parts, { payers: chain.signers.map(({ key }) => key.address), identity })
    if (refusal) return waiting(unsafeAccounts(names[refusal.by], refusal.problem))

    const call = solanaCall(toAddress(mailbox), mailboxData.process(metadata, payload), {
      accounts: processAccounts(parts, identity),
      lookupTables,
      opensBytes: DELIVERY_ACCOUNT_BYTES,
      ...(handle.value.some(({ address }) => address === tokenAccountPayer) && { tokenAccountPayer }),
    })
    const draft = await simulator.draftOf(call, ANY_PAYER)
    return fits(draft) ? { status: 'ready', call } : this.#oversize(draft, lookupTables, parts, watches)
  }

  #unlisted(
    subject: string,
    { problem, failure }: ViewResult<unknown> & { ok: false },
    watches: DataWatch[],
  ): Preparation {
    if (failure !== TOO_LARGE) return waiting(unlistedAccounts(subject, problem))
    return this.#tooLarge({ bytes: undefined, table: undefined, entries: undefined }, watches)
  }

  /** It may come to fit when a table grows, or when the ISM needs fewer signatures. */
  async #oversize(
    draft: Draft,
    lookupTables: readonly Address[],
    { delivery, verify }: ProcessParts,
    watches: DataWatch[],
  ): Promise<Preparation> {
    const tables = await this.#parts.simulator.tables(lookupTables)
    const bytes = accountCount(draft) > MAX_ACCOUNTS ? undefined : sizeOf(draft)
    const watched = [...lookupTables, ...verify.map(({ address }) => address)]
    const oversize = {
      bytes,
      table: lookupTables.at(-1),
      entries: entriesToFit({ ...draft, tables }, [delivery]),
    }
    return this.#tooLarge(oversize, [...watches, ...(await this.#parts.isms.watches(watched))])
  }

  #tooLarge(oversize: Oversize, watches: readonly DataWatch[]): Preparation {
    const { config } = this.#parts.chain
    return waiting(
      tooLarge(
        config,
        oversize,
        watches.map((watch) => watchSignal(config.domainId, watch)),
      ),
    )
  }
}
