import type { Hex } from '@ferry/codec'
import { ReadCache } from '@ferry/io/read-cache'
import {
  type Address,
  type Blockhash,
  getBase64EncodedWireTransaction,
  getSignatureFromTransaction,
  getTransactionDecoder,
  getTransactionVersionDecoder,
  signTransaction,
} from '@solana/kit'
import { z } from 'zod'
import { mayBeTooLarge } from '../../../core/learnt-limit.ts'
import type { Call } from '../../../core/record.ts'
import { isRpcError } from '../../../core/rpc-error.ts'
import type { Estimate } from '../../../core/sending/send-gate.ts'
import { unfunded } from '../../../core/sending/send-waits.ts'
import type { Transaction } from '../../../core/sending/transaction.ts'
import type { Market, Plan, Simulation, TxAdapter } from '../../../core/sending/tx-adapter.ts'
import { systemClock } from '../../../support/clock.ts'
import { errorText } from '../../../support/text.ts'
import { Endpoint } from '../../rpc/endpoint.ts'
import type { SolanaChain } from '../chain.ts'
import { SOLANA_DIALECT } from '../dialect.ts'
import { BASE58_IDS, toAddress, toHex } from '../ids.ts'
import { LEGACY, VERSION_0 } from '../limits.ts'
import { type AtSlot, addressReply, lamportsReply, slotReply } from '../replies.ts'
import { detailsOf, exposesPayer, instructionsOf, PAYER } from './call.ts'
import { compile, type Draft, MAX_TRANSACTION_BYTES, signerCount } from './compile.ts'
import { bidFor, costOf, MAX_UNITS, type Rates, unitLimitFor } from './costs.ts'
import { describeFailure, EXPOSES_PAYER, encodeFailure, type Failure, failureText } from './failure.ts'
import { BLOCKHASH_BLOCKS, type Signed, SolanaFates } from './fates.ts'
import { PriorityFees } from './priority-fees.ts'
import { Simulator } from './simulator.ts'

const RATES_MAX_AGE_MS = 600_000
/** A blockhash lasts 150 blocks, so one that is a few blocks old loses little. */
const BLOCKHASH_MAX_AGE_BLOCKS = 5

/** A call with its compute limit and price, ready to be signed. */
interface SolanaPlan extends Plan {
  call: Call
  draft: Draft
  /** What it costs if it fails in a block. */
  fee: bigint
  keeps: bigint
}

/** How the second release noted a block. `charged` is unset if the message's record was lost by then. */
type Released = Transaction & Signed & { landed?: { slot: number; failed: boolean; charged: boolean } }

const lifetimeReply = z.object({
  blockhash: addressReply.transform((text) => text as string as Blockhash),
  lastValidBlockHeight: slotReply,
})

const reverts = (failure: Failure): Estimate => ({
  status: 'reverts',
  data: encodeFailure(failure),
  detail: failureText(failure),
})

function isLegacy(raw: string): boolean {
  const { messageBytes } = getTransactionDecoder().decode(Buffer.from(raw, 'base64'))
  return getTransactionVersionDecoder().decode(messageBytes) === 'legacy'
}

/** Transactions on Solana. Each carries one call. */
export class SolanaTx implements TxAdapter<SolanaPlan, Signed> {
  readonly ordering: SolanaFates
  readonly describeRevert = describeFailure
  readonly #chain: SolanaChain
  readonly #simulator: Simulator
  readonly #fees: PriorityFees
  /** Those of `transactionSubmitter`. With none, transactions go to the chain's own. */
  readonly #senders: Endpoint[]
  readonly #rates = new ReadCache<Rates>({ max: 1, ttl: RATES_MAX_AGE_MS })
  readonly #lifetime: ReadCache<AtSlot<z.infer<typeof lifetimeReply>>>

  constructor(chain: SolanaChain) {
    this.ordering = new SolanaFates(chain)
    this.#chain = chain
    this.#simulator = new Simulator(chain)
    this.#lifetime = new ReadCache({
      max: 1,
      ttl: Math.ceil(BLOCKHASH_MAX_AGE_BLOCKS * chain.config.blockTimeMs),
    })
    this.#fees = new PriorityFees(chain)
    const { urls } = chain.config.sealevel.transactionSubmitter
    this.#senders = urls.map((url) => new Endpoint(url, SOLANA_DIALECT, chain.observe))
  }

  /** Costs are mostly rent and a fixed fee, and each account has a priority fee of its own. */
  async market(): Promise<Market> {
    return { offered: 1n }
  }

  /** Calls to one `recipient` share a price. */
  async simulate(
    call: Call,
    from: Hex | undefined,
    recipient: Hex = call.data,
  ): Promise<Simulation<SolanaPlan>> {
    const { slots, pollIntervalMs } = this.#chain
    const simulated = await this.#judge(call, from, recipient).catch((error: unknown) => {
      // The node took the request and would not judge this call.
      if (!isRpcError(error, 'other', 'range')) throw error
      return { estimate: { status: 'refused', detail: errorText(error) } as const }
    })
    const isRejected = simulated.estimate.status !== 'passes'
    return {
      ...simulated,
      block: isRejected ? await slots.confirmed.get(pollIntervalMs) : (slots.confirmed.slot ?? 0),
    }
  }

  async sign({ call, draft, fee, maxCost }: SolanaPlan): ReturnType<TxAdapter<SolanaPlan, Signed>['sign']> {
    const { signers, identity } = this.#chain
    const { slot, value } = await this.#recentBlockhash()
    const { blockhash, lastValidBlockHeight } = value
    const unsigned = compile({ ...draft, blockhash })
    const known = [...signers.map(({ key }) => key), identity?.key, ...(detailsOf(call).cosigners ?? [])]
    const wanted = Object.keys(unsigned.signatures)
    const keys = wanted.flatMap((address) => known.find((key) => key?.address === address)?.keyPair ?? [])
    if (keys.length < wanted.length) return undefined
    const transaction = await signTransaction(keys, unsigned)
    const raw = getBase64EncodedWireTransaction(transaction)
    const signed = { raw, lastValidBlockHeight, fee: `${fee}`, total: `${maxCost}` }
    return { hash: toHex(getSignatureFromTransaction(transaction)), block: slot, signed }
  }

  async broadcast({ raw }: Signed): Promise<void> {
    try {
      await this.#send(raw)
    } catch (error) {
      // A node may simulate what it will not send. Once this one has expired, its successor is a legacy one.
      if (mayBeTooLarge(error) && !isLegacy(raw)) this.#chain.limits.sentVersion.refused(VERSION_0, LEGACY)
      throw error
    }
  }

  async #send(raw: string): Promise<void> {
    // It has just been simulated. With no retries by the node, nothing keeps alive what Ferry has forgotten.
    const options = { encoding: 'base64', skipPreflight: true, maxRetries: 0 }
    const request = { method: 'sendTransaction', params: [raw, options] }
    if (this.#senders.length === 0) return this.#chain.rpc.broadcast(request)
    await Promise.any(this.#senders.map((endpoint) => endpoint.request(request))).catch(
      ({ errors }: AggregateError) => {
        if (!errors.some((error) => isRpcError(error, 'already-known'))) throw errors[0]
      },
    )
  }

  upgrade({ landed, ...stored }: Released): Transaction & Signed {
    if (stored.total !== undefined && !landed) return stored
    // A slot is never below its block's height.
    const upgraded = {
      ...stored,
      total: stored.maxCost,
      signedAtBlock: stored.lastValidBlockHeight - BLOCKHASH_BLOCKS,
    }
    const [message] = stored.messages
    if (!landed || !message) return upgraded
    const { slot: block, failed, charged } = landed
    const wei = failed ? stored.fee : stored.maxCost
    const shares = charged ? { [message.id]: { gas: message.gas, wei, wasted: failed } } : {}
    return {
      ...upgraded,
      mined: { at: systemClock.now(), block, failed, shares, overhead: charged ? '0' : wei },
    }
  }

  /** From a key that cannot pay, a simulation fails in ways that look like the recipient's fault, so another's funds stand in. */
  async #judge(
    call: Call,
    from: Hex | undefined,
    market: Hex,
  ): Promise<Omit<Simulation<SolanaPlan>, 'block'>> {
    const chain = this.#chain
    const payer = from ? toAddress(from) : await this.#simulator.standInPayer()
    if (exposesPayer(call, payer)) return { estimate: reverts(EXPOSES_PAYER) }
    let simulation = await this.#simulator.run(await this.#simulator.draftOf(call, payer))
    if (!simulation.ok && from) {
      const [{ maxCost, keeps }, account] = await Promise.all([
        this.#plan(call, payer, 0, market),
        chain.account(payer),
      ])
      const isShort = (account?.lamports ?? 0n) < maxCost + keeps
      if (isShort && !detailsOf(call).accounts.some(({ address }) => address === PAYER))
        return {
          estimate: {
            status: 'held',
            wait: unfunded({ config: chain.config, ids: BASE58_IDS }, [from], maxCost + keeps),
          },
        }
      if (isShort)
        simulation = await this.#simulator.run(
          await this.#simulator.draftOf(call, await this.#simulator.standInPayer()),
        )
    }
    if (!simulation.ok)
      return { estimate: reverts(await this.#withBalances(simulation.failure, call, payer)) }

    const { units: gas } = simulation
    const plan = await this.#plan(call, payer, gas, market)
    const ceiling = { gas: MAX_UNITS, setting: 'the compute limit of a transaction' }
    return {
      estimate: {
        status: 'passes',
        quote: { gas, cost: plan.maxCost, maxCost: plan.maxCost, offered: 1n, ceiling },
      },
      plan,
    }
  }

  async #plan(call: Call, payer: Address, units: number, market: Hex): Promise<SolanaPlan> {
    const [unpriced, price, rates] = await Promise.all([
      this.#simulator.draftOf(call, payer),
      this.#fees.price(instructionsOf(call, payer), market),
      this.#ratesFor(payer),
    ])
    const gas = unitLimitFor(units)
    const bid = bidFor(gas, price, this.#chain.config.sealevel.transactionSubmitter.type)
    const draft = { ...unpriced, bid }
    const { fee, total } = costOf(bid, signerCount(draft), detailsOf(call).opensBytes, rates)
    return { call, draft, gas, bytes: MAX_TRANSACTION_BYTES, fee, maxCost: total, keeps: rates.rentMinimum }
  }

  /** A finalized one is known to every node, and outlives any fork. */
  #recentBlockhash(): Promise<AtSlot<z.infer<typeof lifetimeReply>>> {
    const chain = this.#chain
    return this.#lifetime.get('', () =>
      chain.requestAtSlot('getLatestBlockhash', [{ commitment: 'finalized' }], lifetimeReply, {
        subjective: true,
      }),
    )
  }

  /** The chains that run Solana's software set their own rates. */
  #ratesFor(payer: Address): Promise<Rates> {
    const chain = this.#chain
    return this.#rates.get('', async () => {
      const { blockhash } = (await this.#recentBlockhash()).value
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
  async #withBalances(failure: Failure, call: Call, payer: Address): Promise<Failure> {
    const { tokenAccountPayer } = detailsOf(call)
    const [{ rentMinimum }, account] = await Promise.all([
      this.#ratesFor(payer),
      tokenAccountPayer && this.#chain.account(tokenAccountPayer),
    ])
    const tokenAccountPayerBalance = tokenAccountPayer && `${account?.lamports ?? 0n}`
    return { ...failure, rentMinimum: `${rentMinimum}`, tokenAccountPayerBalance }
  }
}
