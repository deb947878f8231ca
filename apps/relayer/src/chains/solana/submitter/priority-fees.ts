import { ReadCache } from '@ferry/io/read-cache'
import { within } from '@ferry/io/timing'
import { type Address, type Instruction, isSignerRole, isWritableRole } from '@solana/kit'
import { LRUCache } from 'lru-cache'
import { z } from 'zod'
import { FaultLog } from '../../../support/log.ts'
import { errorText } from '../../../support/text.ts'
import { Endpoint } from '../../rpc/endpoint.ts'
import type { SolanaChain } from '../chain.ts'
import { SOLANA_DIALECT } from '../dialect.ts'
import { lamportsReply, readReply } from '../replies.ts'
import type { HeliusFeeLevel, SealevelConfig } from '../settings.ts'
import { offeredPrice } from './costs.ts'

const HELIUS_METHOD = 'getPriorityFeeEstimate'
/** Recent fees cover 150 blocks, so they change slowly. */
const ESTIMATE_MAX_AGE_MS = { helius: 2_000, recent: 10_000, constant: undefined }
/** A transaction may take a minute to land, and then shows among recent fees for another. */
const OWN_PRICE_SHOWS_MS = 180_000
const RECENT_PERCENTILE = 75
const ORACLE_PATIENCE_MS = 3_000

type HeliusOracle = Extract<SealevelConfig['priorityFeeOracle'], { type: 'helius' }>

const estimateReply = z.object({ priorityFeeEstimate: z.number().nonnegative() })
const recentReply = z.array(z.object({ prioritizationFee: lamportsReply }))

/**
 * A price that would have bought a place in three of four recent blocks, given the lowest that each took. Ferry's
 * `own` prices are left out: it offers more than the estimate, and would otherwise outbid itself up to the cap.
 */
function recentPrice(lowest: readonly bigint[], own: { has(price: bigint): boolean }): bigint {
  const prices = lowest.filter((price) => !own.has(price)).sort((a, b) => Number(a - b))
  return prices[Math.ceil((prices.length * RECENT_PERCENTILE) / 100) - 1] ?? 0n
}

/** Helius refuses `recommended` together with a level, and writes levels with a capital. */
const heliusOptions = (level: HeliusFeeLevel): Record<string, unknown> =>
  level === 'recommended'
    ? { recommended: true }
    : { priorityLevel: level.charAt(0).toUpperCase() + level.slice(1) }

/** Each account has a fee market of its own, among the transactions that write to it. */
const contendedAccounts = (instructions: readonly Instruction[]): Address[] =>
  instructions
    .flatMap(({ accounts = [] }) => accounts)
    .filter(({ role }) => isWritableRole(role) && !isSignerRole(role))
    .map(({ address }) => address)

/** The price to offer for a compute unit, in micro-lamports. It is never above `maxPriorityFee`. */
export class PriorityFees {
  readonly #chain: SolanaChain
  readonly #faults: FaultLog
  readonly #estimates: ReadCache<bigint>
  readonly #ownPrices = new LRUCache<bigint, true>({ max: 5_000, ttl: OWN_PRICE_SHOWS_MS })
  #endpoint: Endpoint | undefined
  #lastEstimate = 0n

  constructor(chain: SolanaChain) {
    this.#chain = chain
    const ttl = ESTIMATE_MAX_AGE_MS[chain.config.sealevel.priorityFeeOracle.type]
    this.#estimates = new ReadCache({ max: 5_000, ttl })
    this.#faults = new FaultLog(chain.log, 'Priority fee oracle')
  }

  /** Calls of one `market` write to much the same accounts, so they share an estimate. */
  async price(instructions: readonly Instruction[], market: string): Promise<bigint> {
    const { sealevel } = this.#chain.config
    const oracle = sealevel.priorityFeeOracle
    if (oracle.type === 'constant') return offeredPrice(oracle.fee, sealevel)
    const accounts = contendedAccounts(instructions)
    const estimate = await this.#estimates.get(market, () =>
      this.#orLast(oracle.type === 'helius' ? this.#askHelius(oracle, accounts) : this.#askNode(accounts)),
    )
    const price = offeredPrice(estimate, sealevel)
    if (price !== estimate) this.#ownPrices.set(price, true)
    return price
  }

  async #askNode(accounts: readonly Address[]): Promise<bigint> {
    const blocks = await this.#chain.request('getRecentPrioritizationFees', [accounts], recentReply, {
      subjective: true,
    })
    return recentPrice(
      blocks.map(({ prioritizationFee }) => prioritizationFee),
      this.#ownPrices,
    )
  }

  async #askHelius({ url, feeLevel }: HeliusOracle, accountKeys: readonly Address[]): Promise<bigint> {
    this.#endpoint ??= new Endpoint(url, SOLANA_DIALECT, this.#chain.observe)
    const params = [{ accountKeys, options: heliusOptions(feeLevel) }]
    const reply = await this.#endpoint.request({ method: HELIUS_METHOD, params })
    return BigInt(Math.ceil(readReply(HELIUS_METHOD, estimateReply, reply).priorityFeeEstimate))
  }

  /** An oracle that is down must not stop deliveries, so its last answer stands. */
  async #orLast(asking: Promise<bigint>): Promise<bigint> {
    try {
      const estimate = await within(asking, ORACLE_PATIENCE_MS)
      if (estimate === undefined) throw new Error(`no answer in ${ORACLE_PATIENCE_MS / 1_000} s`)
      this.#lastEstimate = estimate
      this.#faults.recover()
    } catch (error) {
      this.#faults.fail(`${errorText(error)}. Its last price is used.`)
    }
    return this.#lastEstimate
  }
}
