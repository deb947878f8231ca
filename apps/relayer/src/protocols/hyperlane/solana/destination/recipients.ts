import { bytesToHex, decodeMessage, type Hex } from '@ferry/codec'
import { ReadCache } from '@ferry/io/read-cache'
import type { Address } from '@solana/kit'
import { LRUCache } from 'lru-cache'
import type { SolanaChain } from '../../../../chains/solana/chain.ts'
import { toAddress, toHex } from '../../../../chains/solana/ids.ts'
import { type DataWatch, dataWatch } from '../../../../chains/solana/watches.ts'
import type { PrepareMode } from '../../../../core/protocol.ts'
import { RpcError } from '../../../../core/rpc-error.ts'
import { hyperlaneAddress, inboxAddress } from '../addresses.ts'
import { AnswerCache, type ViewResult, type Views } from './views.ts'
import { answers, type ListedAccount, mailboxData, recipientData } from './wire.ts'

/** Where the inbox holds the default ISM. The rest of it changes with every delivery. */
const DEFAULT_ISM_RANGE = [6, 38] as const
const IS_PROGRAM_MS = 3_600_000

export interface RecipientIsm {
  /** The ISM, and the accounts by which the recipient tells it. */
  answer: ViewResult<{ ism: Hex; accounts: ListedAccount[] }>
  /** One of these fires when the answer may have changed. */
  watches: DataWatch[]
}

/** Reads what recipient programs say of themselves. */
export class Recipients {
  readonly #chain: SolanaChain
  readonly #views: Views
  readonly #isProgram = new ReadCache<boolean>({
    max: 5_000,
    ttl: IS_PROGRAM_MS,
    keeps: (isProgram) => isProgram,
  })
  readonly #ismAccounts = new AnswerCache<ListedAccount[]>()
  readonly #isms = new AnswerCache<Address>()
  readonly #last = new LRUCache<Hex, RecipientIsm>({ max: 5_000 })

  constructor(chain: SolanaChain, views: Views) {
    this.#chain = chain
    this.#views = views
  }

  isProgram(recipient: Hex): Promise<boolean> {
    const read = async (): Promise<boolean> =>
      (await this.#chain.account(toAddress(recipient)))?.executable ?? false
    return this.#isProgram.get(recipient, read)
  }

  async defaultIsm(): Promise<Hex> {
    const { name, config } = this.#chain
    const inbox = await this.#chain.account(await inboxAddress(config.mailbox))
    if (!inbox) throw new RpcError('other', `the mailbox has no inbox on ${name}`)
    return bytesToHex(inbox.data.subarray(...DEFAULT_ISM_RANGE))
  }

  async ism(recipient: Hex, mode: PrepareMode): Promise<RecipientIsm> {
    const found = await this.#readIsm(recipient, mode)
    this.#last.set(recipient, found)
    return found
  }

  /** What `ism` has just found, without reading the chain again. */
  async lastIsm(recipient: Hex): Promise<RecipientIsm> {
    return this.#last.get(recipient) ?? this.ism(recipient, 'quick')
  }

  /** The answer follows from a few accounts. Reading those is shared among messages, and a simulation is not. */
  async #readIsm(recipient: Hex, mode: PrepareMode): Promise<RecipientIsm> {
    const { mailbox } = this.#chain.config
    const listed = await this.#ismAccounts.get([recipient], mode, () =>
      this.#list(recipient, 'interchain_security_module', recipientData.ismAccounts),
    )
    if (!listed.ok) return { answer: listed, watches: [] }
    const inbox = await inboxAddress(mailbox)
    const addresses = listed.value.map(({ address }) => address)
    const watches = await Promise.all([
      this.#chain.account(inbox).then((account) => dataWatch(inbox, account, DEFAULT_ISM_RANGE)),
      ...addresses.map(async (address) => dataWatch(address, await this.#chain.account(address))),
    ])
    const ism = await this.#isms.get([recipient, ...watches.map(({ seen }) => seen)], mode, () =>
      this.#views.ask({
        program: toAddress(mailbox),
        data: mailboxData.recipientIsm(recipient),
        accounts: [inbox, toAddress(recipient), ...addresses],
        read: answers.address,
      }),
    )
    return {
      answer: ism.ok ? { ok: true, value: { ism: toHex(ism.value), accounts: listed.value } } : ism,
      watches,
    }
  }

  /** They depend on the body, which names whom a transfer is for. */
  handleAccounts(message: Hex): Promise<ViewResult<ListedAccount[]>> {
    const decoded = decodeMessage(message)
    return this.#list(decoded.recipient, 'handle', recipientData.handleAccounts(decoded))
  }

  async #list(recipient: Hex, instruction: string, data: Hex): Promise<ViewResult<ListedAccount[]>> {
    const account = await hyperlaneAddress(
      recipient,
      'hyperlane_message_recipient',
      instruction,
      'account_metas',
    )
    return this.#views.ask({
      program: toAddress(recipient),
      data,
      accounts: [account],
      read: answers.accounts,
    })
  }
}
