// Hyperlane's token programs, which are the warp routers of a Solana chain.
import { bytesToHex, type Hex } from '@ferry/codec'
import {
  type Decoder,
  fixDecoderSize,
  getArrayDecoder,
  getBytesDecoder,
  getNullableDecoder,
  getStructDecoder,
  getTupleDecoder,
  getU8Decoder,
  getU32Decoder,
  getU64Decoder,
  transformDecoder,
} from '@solana/kit'
import type { SolanaChain } from '../../../chains/solana/chain.ts'
import { toAddress } from '../../../chains/solana/ids.ts'
import { lamportsReply } from '../../../chains/solana/replies.ts'
import { type Diagnosis, warning } from '../../../core/diagnosis.ts'
import { type Hooks, noHooks, type Reserve, type RouterReader } from '../routes/router-reader.ts'
import { hyperlaneAddress } from './addresses.ts'
import { readInnerPaymaster, tagOf } from './origin/layouts.ts'

const TOKEN_ACCOUNT_BYTES = 165
const TOKEN_AMOUNT_OFFSET = 64

const skip = (bytes: number): Decoder<unknown> => fixDecoderSize(getBytesDecoder(), bytes)
const account = transformDecoder(fixDecoderSize(getBytesDecoder(), 32), (bytes) =>
  bytesToHex(Uint8Array.from(bytes)),
)
const byDomain = <T>(value: Decoder<T>): Decoder<(readonly [number, T])[]> =>
  getArrayDecoder(getTupleDecoder([getU32Decoder(), value]))

const TOKEN = getStructDecoder([
  // A flag, two bump seeds, the mailbox, its process authority, and local and remote decimals.
  ['head', skip(69)],
  ['owner', getNullableDecoder(account)],
  ['ism', getNullableDecoder(account)],
  [
    'paymaster',
    getNullableDecoder(
      getStructDecoder([
        ['program', account],
        ['isOverhead', getU8Decoder()],
        ['account', account],
      ]),
    ),
  ],
  ['destinationGas', byDomain(getU64Decoder())],
  ['routers', byDomain(account)],
])

const CROSS_COLLATERAL = getStructDecoder([
  // A flag, two bump seeds and the local domain.
  ['head', skip(7)],
  ['routers', byDomain(getArrayDecoder(account))],
])

export class SolanaRouters implements RouterReader {
  readonly #chain: SolanaChain

  constructor(chain: SolanaChain) {
    this.#chain = chain
  }

  async enrolls(router: Hex, domain: number, remote: Hex): Promise<boolean | undefined> {
    const [token, shared] = await Promise.all([
      this.#token(router),
      this.#read(router, ['hyperlane_token', 'cross_collateral'], CROSS_COLLATERAL),
    ])
    if (!token) return undefined
    return (
      token.routers.some(([known, enrolled]) => known === domain && enrolled === remote) ||
      (shared?.routers ?? []).some(([known, enrolled]) => known === domain && enrolled.includes(remote))
    )
  }

  /** There are no hooks here: the mailbox keeps the tree, and a router pays its paymaster itself. */
  async hooks(router: Hex): Promise<Hooks> {
    const paymaster = (await this.#token(router))?.paymaster
    const hooks = { ...noHooks(), trees: [this.#chain.config.mailbox] }
    if (!paymaster) return hooks
    const data = (await this.#chain.account(toAddress(paymaster.account)))?.data
    const paid = data && tagOf(data) === 'OVRHDIGP' ? readInnerPaymaster(data) : paymaster.account
    return { ...hooks, paymasters: [paid] }
  }

  async reserve(router: Hex, standard: string): Promise<Reserve> {
    if (standard.includes('Synthetic')) return { kind: 'unlimited' }
    const [escrow, native] = await Promise.all(
      ['escrow', 'native_collateral'].map(async (name) =>
        this.#chain.account(await hyperlaneAddress(router, 'hyperlane_token', name)),
      ),
    )
    if (escrow && escrow.data.length >= TOKEN_ACCOUNT_BYTES)
      return { kind: 'collateral', amount: escrow.data.readBigUInt64LE(TOKEN_AMOUNT_OFFSET) }
    if (!native) return { kind: 'unknown', why: 'The router has no account for collateral.' }
    const spare = BigInt(native.lamports) - (await this.#rent(0))
    return { kind: 'collateral', amount: spare > 0n ? spare : 0n }
  }

  async diagnose(router: Hex, standard: string): Promise<Diagnosis[]> {
    if (standard.includes('Native')) return []
    const payer = await hyperlaneAddress(router, 'hyperlane_token', 'ata_payer')
    const [found, kept, rent] = await Promise.all([
      this.#chain.account(payer),
      this.#rent(0),
      this.#rent(TOKEN_ACCOUNT_BYTES),
    ])
    if (BigInt(found?.lamports ?? 0) >= kept + rent) return []
    const detail = `Its payer of token accounts on ${this.#chain.name} is empty, so a transfer to a new wallet fails.`
    return [warning('token-account-payer', detail, `Send lamports to ${payer}.`)]
  }

  async paidBy({ sender }: { sender: Hex }): Promise<Hex[]> {
    return (await this.hooks(sender)).paymasters
  }

  #rent(bytes: number): Promise<bigint> {
    return this.#chain.request('getMinimumBalanceForRentExemption', [bytes], lamportsReply)
  }

  #token(router: Hex): Promise<ReturnType<typeof TOKEN.decode> | undefined> {
    return this.#read(router, ['hyperlane_message_recipient', 'handle', 'account_metas'], TOKEN)
  }

  /** `undefined` when the program has no such account, or keeps something else in it. */
  async #read<T>(program: Hex, seeds: string[], layout: Decoder<T>): Promise<T | undefined> {
    const found = await this.#chain.account(await hyperlaneAddress(program, ...seeds))
    if (found?.owner !== toAddress(program)) return undefined
    try {
      return layout.decode(found.data)
    } catch {
      return undefined
    }
  }
}
