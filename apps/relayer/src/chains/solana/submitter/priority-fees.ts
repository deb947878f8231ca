import { ReadCache } from '@ferry/io/read-cache'
import { within } from '@ferry/io/timing'
import { type Address, type Instruction, isSignerRole, isWritableRole } from '@solana/kit'
import { z } from 'zod'
import { FaultLog } from '../../../support/log.ts'
import { errorText } from '../../../support/text.ts'
import { Endpoint } from '../../rpc/endpoint.ts'
import type { SolanaChain } from '../chain.ts'
import { SOLANA_DIALECT } from '../dialect.ts'
import { readReply } from '../replies.ts'
import type { HeliusFeeLevel } from '../settings.ts'
import { offeredPrice } from './costs.ts'

const METHOD = 'getPriorityFeeEstimate'
const ESTIMATE_MAX_AGE_MS = 2_000
const ORACLE_PATIENCE_MS = 3_000

const estimateReply = z.object({ priorityFeeEstimate: z.number().nonnegative() })

/** Helius refuses `recommended` together with a level, and writes levels with a capital. */
export const heliusOptions = (level: HeliusFeeLevel): Record<string, unknown> =>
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
  readonly #estimates = new ReadCache<bigint>({ max: 5_000, ttl: ESTIMATE_MAX_AGE_MS })
  #endpoint: Endpoint | undefined
  #lastEstimate = 0n

  constructor(chain: SolanaChain) {
    this.#chain = chain
    this.#faults = new FaultLog(chain.log, 'Priority fee oracle')
  }

  /** Calls of one `market` write to much the same accounts, so they share an estimate. */
  async price(instructions: readonly Instruction[], market: string): Promise<bigint> {
    const { sealevel } = this.#chain.config
    const oracle = sealevel.priorityFeeOracle
    if (oracle.type === 'constant') return offeredPrice(oracle.fee, sealevel)
    this.#endpoint ??= new Endpoint(oracle.url, SOLANA_DIALECT, this.#chain.observe)
    const endpoint = this.#endpoint
    const params = [{ accountKeys: contendedAccounts(instructions), options: heliusOptions(oracle.feeLevel) }]
    return offeredPrice(await this.#estimates.get(market, () => this.#ask(endpoint, params)), sealevel)
  }

  /** An oracle that is down must not stop deliveries, so its last answer stands. */
  async #ask(endpoint: Endpoint, params: unknown[]): Promise<bigint> {
    try {
      const reply = await within(endpoint.request({ method: METHOD, params }), ORACLE_PATIENCE_MS)
      if (reply === undefined) throw new Error(`no answer in ${ORACLE_PATIENCE_MS / 1_000} s`)
      this.#lastEstimate = BigInt(Math.ceil(readReply(METHOD, estimateReply, reply).priorityFeeEstimate))
      this.#faults.recover()
    } catch (error) {
      this.#faults.fail(`${errorText(error)}. Its last price is used.`)
    }
    return this.#lastEstimate
  }
}
