import type { Hex } from '@ferry/codec'
import {
  type Address,
  type Blockhash,
  getBase64EncodedWireTransaction,
  getSignatureFromTransaction,
  signTransaction,
} from '@solana/kit'
import { z } from 'zod'
import type { Call } from '../../../core/record.ts'
import { isRpcError } from '../../../core/rpc-error.ts'
import type { Estimate, Quote } from '../../../core/send-gate.ts'
import { errorText } from '../../../support/text.ts'
import type { SolanaChain } from '../chain.ts'
import { toHex } from '../ids.ts'
import { addressReply, lamportsReply, slotReply } from '../replies.ts'
import { type CallDetails, detailsOf, exposesPayer, instructionsOf } from './call.ts'
import { compile, type Draft, signerCount } from './compile.ts'
import { bidFor, type Cost, costOf, MAX_UNITS, type Rates, unitLimitFor } from './costs.ts'
import { encodeFailure, type Failure, failureText } from './failure.ts'
import { Memo } from './memo.ts'
import { PriorityFees } from './priority-fees.ts'
import { Simulator } from './simulator.ts'

const RATES_MAX_AGE_MS = 600_000
/** A blockhash lasts 150 blocks, so one that is a few blocks old loses little. */
const BLOCKHASH_MAX_AGE_BLOCKS = 5

export const EXPOSES_PAYER: Failure = { error: 'an account list that names the payer' }

/** A call with its compute limit and price, ready to be signed. */
export interface Plan {
  call: Call
  draft: Draft
  /** What its simulation used. */
  units: number
  cost: Cost
  /** The balance that it takes, since the payer must keep the rent minimum. */
  needs: bigint
}

export type Planned = { estimate: Estimate; plan?: Plan }

export interface Signed {
  signature: Hex
  /** In base64, as it is sent. */
  raw: string
  /** The block after this height is the last that may hold it. */
  lastValidBlockHeight: number
}

const lifetimeReply = z.object({
  blockhash: addressReply.transform((text) => text as string as Blockhash),
  lastValidBlockHeight: slotReply,
})

const quoteOf = ({ units, cost }: Plan): Quote => ({
  gas: units,
  cost: cost.total,
  ceiling: { gas: MAX_UNITS, setting: 'the compute limit of a transaction' },
})

const reverts = (failure: Failure): Planned => ({
  estimate: { status: 'reverts', data: encodeFailure(failure), detail: failureText(failure) },
})

/** Turns calls into signed transactions. The submitter and the commands that send by themselves share it. */
export class Planner {
  readonly simulator: Simulator
  readonly chain: SolanaChain
  readonly #fees: PriorityFees
  readonly #rates = new Memo<Rates>()
  readonly #lifetime = new Memo<z.infer<typeof lifetimeReply>>()

  constructor(chain: SolanaChain) {
    this.chain = chain
    this.simulator = new Simulator(chain)
    this.#fees = new PriorityFees(chain)
  }

  /** Simulates the call from `payer`, and prices it if it passes. Calls of one `market` share a price. */
  async plan(call: Call, payer: Address, market: string = call.data): Promise<Planned> {
    if (exposesPayer(call, payer)) return reverts(EXPOSES_PAYER)
    try {
      const simulation = await this.simulator.run(await this.unpriced(call, payer))
      if (!simulation.ok) return reverts(await this.#withBalances(simulation.failure, detailsOf(call), payer))
      const plan = await this.price(call, payer, simulation.units, market)
      return { estimate: { status: 'passes', quote: quoteOf(plan) }, plan }
    } catch (error) {
      // The node took the request and would not judge this call, which must not hold up the others.
      if (!isRpcError(error, 'other', 'range')) throw error
      return { estimate: { status: 'refused', detail: errorText(error) } }
    }
  }

  /** As large as the transaction that will be sent, with all the units that it may use and the lowest bid. */
  unpriced(call: Call, payer: Address): Promise<Draft> {
    const bid = bidFor(MAX_UNITS, 0n, this.chain.config.sealevel.transactionSubmitter.type)
    return this.simulator.withTable(
      { payer, instructions: instructionsOf(call, payer), bid },
      detailsOf(call).lookupTable,
    )
  }

  async price(call: Call, payer: Address, units: number, market: string = call.data): Promise<Plan> {
    const [unpriced, price, rates] = await Promise.all([
      this.unpriced(call, payer),
      this.#fees.price(instructionsOf(call, payer), market),
      this.#ratesFor(payer),
    ])
    const bid = bidFor(unitLimitFor(units), price, this.chain.config.sealevel.transactionSubmitter.type)
    const draft = { ...unpriced, bid }
    const cost = costOf(bid, signerCount(draft), detailsOf(call).opensBytes, rates)
    return { call, draft, units, cost, needs: cost.total + rates.rentMinimum }
  }

  /** `undefined` when this process lacks one of the keys. */
  async sign({ call, draft }: Plan): Promise<Signed | undefined> {
    const { signers, identity } = this.chain
    const { blockhash, lastValidBlockHeight } = await this.#recentBlockhash()
    const transaction = compile({ ...draft, blockhash })
    const known = [...signers.map(({ key }) => key), identity?.key, ...(detailsOf(call).cosigners ?? [])]
    const wanted = Object.keys(transaction.signatures)
    const keys = wanted.flatMap((address) => known.find((key) => key?.address === address)?.keyPair ?? [])
    if (keys.length < wanted.length) return undefined
    const signed = await signTransaction(keys, transaction)
    const signature = toHex(getSignatureFromTransaction(signed))
    return { signature, raw: getBase64EncodedWireTransaction(signed), lastValidBlockHeight }
  }

  /** A finalized one is known to every node, and outlives any fork. */
  #recentBlockhash(): Promise<z.infer<typeof lifetimeReply>> {
    const chain = this.chain
    return this.#lifetime.get('', BLOCKHASH_MAX_AGE_BLOCKS * chain.config.blockTimeMs, async () => {
      const params = [{ commitment: 'finalized' }]
      return (await chain.requestAtSlot('getLatestBlockhash', params, lifetimeReply, { subjective: true }))
        .value
    })
  }

  /** The chains that run Solana's software set their own rates. */
  #ratesFor(payer: Address): Promise<Rates> {
    const chain = this.chain
    return this.#rates.get('', RATES_MAX_AGE_MS, async () => {
      const { blockhash } = await this.#recentBlockhash()
      const message = Buffer.from(compile({ payer, instructions: [], blockhash }).messageBytes).toString(
        'base64',
      )
      const [fee, rentMinimum] = await Promise.all([
        chain.requestAtSlot('getFeeForMessage', [message, { commitment: 'confirmed' }], lamportsReply),
        chain.request('getMinimumBalanceForRentExemption', [0], lamportsReply),
      ])
      return { perSignature: fee.value, rentMinimum }
    })
  }

  /** Adds what it takes to say how much an account lacks. */
  async #withBalances(
    failure: Failure,
    { tokenAccountPayer }: CallDetails,
    payer: Address,
  ): Promise<Failure> {
    const [{ rentMinimum }, account] = await Promise.all([
      this.#ratesFor(payer),
      tokenAccountPayer && this.chain.account(tokenAccountPayer),
    ])
    const tokenAccountPayerBalance = tokenAccountPayer && `${account?.lamports ?? 0n}`
    return { ...failure, rentMinimum: `${rentMinimum}`, tokenAccountPayerBalance }
  }
}
