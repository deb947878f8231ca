import { isDeepStrictEqual } from 'node:util'
import { decodeMessage, type Hex } from '@ferry/codec'
import type { Address } from '@solana/kit'
import { LRUCache } from 'lru-cache'
import type { SolanaChain } from '../../../../chains/solana/chain.ts'
import { toAddress } from '../../../../chains/solana/ids.ts'
import { type DataWatch, dataWatch } from '../../../../chains/solana/watches.ts'
import type { PrepareMode } from '../../../../core/protocol.ts'
import { hyperlaneAddress } from '../addresses.ts'
import { AnswerCache, type ViewResult, type Views } from './views.ts'
import { answers, ismData, type ListedAccount, type MetadataSpec, type Multisig } from './wire.ts'

export const COMPOSITE_TYPE = 13
/** An ISM may need one account to learn of the next. This bounds how often it is asked. */
const MAX_ROUNDS = 10
const UNSETTLED = { ok: false, problem: `still asked for other accounts after ${MAX_ROUNDS} rounds` } as const

/** An answer, and the accounts that it was read from. */
export type Sourced<T> = ViewResult<T> & { sources: readonly Address[] }

/** The account that an ISM is given first, whatever it is asked. A composite keeps its tree there. */
const storageOf = (ism: Hex): Promise<Address> =>
  hyperlaneAddress(ism, 'hyperlane_ism', 'verify', 'account_metas')

/** Messages on one path mostly get the same answers from an ISM. */
function pathOf(ism: Hex, message: Hex): string {
  const { origin, sender, recipient } = decodeMessage(message)
  return [ism, origin, sender, recipient].join()
}

/** Reads what ISM programs say of themselves and of a message. */
export class Isms {
  readonly #chain: SolanaChain
  readonly #views: Views
  readonly #types = new AnswerCache<number>()
  readonly #multisigAccounts = new AnswerCache<ListedAccount[]>()
  readonly #multisigs = new AnswerCache<Multisig>()
  readonly #verifyAccounts = new AnswerCache<ListedAccount[]>()
  /** Where the rounds ended last time. Starting there, the next message usually takes one. */
  readonly #settledSpec = new LRUCache<string, readonly Address[]>({ max: 5_000 })
  readonly #settledVerify = new LRUCache<string, ListedAccount[]>({ max: 5_000 })

  constructor(chain: SolanaChain, views: Views) {
    this.#chain = chain
    this.#views = views
  }

  moduleType(ism: Hex, mode: PrepareMode): Promise<ViewResult<number>> {
    return this.#types.get([ism], mode, async () => {
      const view = { program: toAddress(ism), data: ismData.type, read: answers.moduleType }
      const answer = await this.#views.ask({ ...view, accounts: [await storageOf(ism)] })
      // Some older ISMs refuse any account here.
      return answer.ok ? answer : this.#views.ask({ ...view, accounts: [] })
    })
  }

  /** The set is asked for anew when the accounts that hold it have changed. */
  async multisig(ism: Hex, message: Hex, mode: PrepareMode): Promise<Sourced<Multisig>> {
    const program = toAddress(ism)
    const path = pathOf(ism, message)
    const listed = await this.#multisigAccounts.get([path], mode, async () => {
      const account = await hyperlaneAddress(
        ism,
        'hyperlane_multisig_ism',
        'validators_and_threshold',
        'account_metas',
      )
      return this.#views.ask({
        program,
        data: ismData.validatorsAccounts(message),
        accounts: [account],
        read: answers.accounts,
      })
    })
    if (!listed.ok) return { ...listed, sources: [] }
    const sources = listed.value.map(({ address }) => address)
    const digests = (await this.watches(sources)).map(({ seen }) => seen)
    const answer = await this.#multisigs.get([path, ...digests], mode, () =>
      this.#views.ask({
        program,
        data: ismData.validators(message),
        accounts: sources,
        read: answers.multisig,
      }),
    )
    return { ...answer, sources }
  }

  /** It depends on the amount and the time, so it is asked for every message. */
  async metadataSpec(ism: Hex, message: Hex, mode: PrepareMode): Promise<Sourced<MetadataSpec>> {
    const path = pathOf(ism, message)
    const storage = await storageOf(ism)
    const view = { program: toAddress(ism), data: ismData.metadataSpec(message), read: answers.metadataSpec }
    const remembered = mode === 'quick' ? this.#settledSpec.get(path) : undefined
    let sources = remembered ?? [storage]
    for (let round = 0; round < MAX_ROUNDS; round++) {
      const answer = await this.#views.ask({ ...view, accounts: sources })
      if (!answer.ok) return remembered ? this.metadataSpec(ism, message, 'fresh') : { ...answer, sources }
      const { spec, accounts } = answer.value
      if (spec) {
        this.#settledSpec.set(path, sources)
        return { ok: true, value: spec, sources }
      }
      sources = [storage, ...accounts.filter((address, at) => at > 0 || address !== storage)]
    }
    return { ...UNSETTLED, sources }
  }

  /** A composite's accounts depend on the branches that the metadata takes. Other ISMs' are remembered. */
  async verifyAccounts(
    ism: Hex,
    question: VerifyQuestion,
    mode: PrepareMode,
  ): Promise<ViewResult<ListedAccount[]>> {
    const path = pathOf(ism, question.message)
    const type = await this.moduleType(ism, 'quick')
    if (!type.ok || type.value !== COMPOSITE_TYPE)
      return this.#verifyAccounts.get([path], mode, () => this.#settle(ism, question, undefined))
    const remembered = mode === 'quick' ? this.#settledVerify.get(path) : undefined
    const first = await this.#settle(ism, question, remembered)
    const answer = !first.ok && remembered ? await this.#settle(ism, question, undefined) : first
    if (answer.ok) this.#settledVerify.set(path, answer.value)
    return answer
  }

  watches(addresses: readonly Address[]): Promise<DataWatch[]> {
    return Promise.all(
      addresses.map(async (address) => dataWatch(address, await this.#chain.account(address))),
    )
  }

  /** Feeds each answer back as the accounts, until it repeats. */
  async #settle(
    ism: Hex,
    { metadata, message, lookupTables }: VerifyQuestion,
    start: ListedAccount[] | undefined,
  ): Promise<ViewResult<ListedAccount[]>> {
    const view = {
      program: toAddress(ism),
      data: ismData.verifyAccounts(metadata, message),
      read: answers.accounts,
      lookupTables,
    }
    const storage = await storageOf(ism)
    let given = start?.map(({ address }) => address) ?? [storage]
    for (let round = 0; round < MAX_ROUNDS; round++) {
      const answer = await this.#views.ask({ ...view, accounts: given })
      if (!answer.ok) return answer
      const asked = answer.value.map(({ address }) => address)
      if (isDeepStrictEqual(asked, given)) return answer
      given = asked
    }
    return UNSETTLED
  }
}

export interface VerifyQuestion {
  metadata: Hex
  message: Hex
  /** With long metadata, even the question may need them to fit in a transaction. */
  lookupTables: readonly Address[]
}
