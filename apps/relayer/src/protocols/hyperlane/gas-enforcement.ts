import { ReadCache } from '@ferry/io/read-cache'
import { withDeadline } from '@ferry/io/timing'
import type { ChainConfig, Config, GasPolicy } from '../../config/types.ts'
import { idsOf } from '../../core/chain-ids.ts'
import type { Controls } from '../../core/controls.ts'
import { type Diagnosis, warning } from '../../core/diagnosis.ts'
import type { Network } from '../../core/network.ts'
import { rulesChange } from '../../core/policy/filters.ts'
import type { Description } from '../../core/protocol.ts'
import type { MessageRecord, Wait } from '../../core/record.ts'
import { recheckFeesMs } from '../../core/sending/spend-limit.ts'
import { systemClock } from '../../support/clock.ts'
import { errorText } from '../../support/text.ts'
import { fixedRate, type Trade, unprofitable } from './break-even.ts'
import type { HyperlaneContracts } from './contracts.ts'
import { paymentsOf } from './facts.ts'
import {
  checkPayments,
  describePayments,
  mayWantPayment,
  noPaymaster,
  paymastersOf,
  policyFor,
  unlistedPaymaster,
} from './gas-policy.ts'

const RATE_MAX_AGE_MS = 30_000
/** A message is judged beside others, which must not wait long for its origin. */
const RATE_PATIENCE_MS = 2_000
const LEAST_COST_MAX_AGE_MS = 10_000
const PAYMASTER_PATIENCE_MS = 8_000
const MAX_NAMED_PAYMASTERS = 3

const unreadableRate = (error: unknown): Wait => ({
  reason: 'rpc-unavailable',
  detail: `The exchange rate of its origin's paymaster could not be read: ${errorText(error)}.`,
  remedy: "It goes on by itself when the origin's RPC answers.",
  retry: RATE_PATIENCE_MS,
})

interface Parts {
  config: Pick<Config, 'gasPaymentEnforcement'>
  network: Network
  hyperlane: ReadonlyMap<number, Pick<HyperlaneContracts, 'lacksPaymaster'>>
  controls(): Controls
  /** Throws while the chain has not joined. */
  contracts(domain: number): HyperlaneContracts
}

/** Holds a message until its payments satisfy the gas policy that applies to it. */
export class GasEnforcement {
  readonly #parts: Parts
  readonly #rates = new ReadCache<Pick<Trade, 'rate'>>({ max: 5_000, ttl: RATE_MAX_AGE_MS })
  readonly #leastCosts = new ReadCache<bigint>({ max: 1_000, ttl: LEAST_COST_MAX_AGE_MS })

  constructor(parts: Parts) {
    this.#parts = parts
  }

  /** The wait that needs no estimate, such as that of a message which nobody has paid for. */
  unpaid(record: MessageRecord): Wait | undefined {
    return this.#paymentWait(record, 0)
  }

  /** Like `unpaid`, and asks the origin whether the message paid a paymaster that is not configured. */
  async explainUnpaid(record: MessageRecord): Promise<Wait | undefined> {
    const wait = this.unpaid(record)
    if (!wait || wait.reason === 'no-gas-policy') return wait
    const { network, contracts } = this.#parts
    const { message } = record
    const unlisted = async (): Promise<Wait> => {
      const origin = network.chain(message.originDomain)
      const paid = await contracts(message.originDomain).routers.paidBy(message)
      const others = paid.filter((paymaster) => !paymastersOf(origin.config).includes(paymaster))
      if (others.length === 0) return wait
      const { detail, remedy } = unlistedPaymaster(others.slice(0, MAX_NAMED_PAYMASTERS), origin)
      return { ...wait, detail: `It paid ${detail}`, remedy: `${remedy} Otherwise: ${wait.remedy}` }
    }
    // The wait is true without that, so an origin that does not answer takes nothing from it.
    return withDeadline(unlisted(), PAYMASTER_PATIENCE_MS, 'no answer in time').catch(() => wait)
  }

  /** Under `breakEven`, the wait of a payment that could cover no delivery at all. Messages share the reads. */
  async belowLeastCost(record: MessageRecord): Promise<Wait | undefined> {
    const policy = this.#policy(record)
    if (policy?.type !== 'breakEven') return undefined
    const destination = record.message.destinationDomain
    const [{ rate }, cost] = await Promise.all([
      this.#rate(record, policy.exchangeRate),
      this.#leastCosts.get(`${destination}`, () => this.#parts.contracts(destination).leastCost()),
    ])
    return this.#breakEvenWait(record, { margin: policy.margin, rate, cost })
  }

  async judge(record: MessageRecord, gas: number, cost: bigint | undefined): Promise<Wait | undefined> {
    const policy = this.#policy(record)
    if (policy?.type === 'breakEven' && cost !== undefined) {
      const wait = await withDeadline(
        this.#rate(record, policy.exchangeRate),
        RATE_PATIENCE_MS,
        'no answer in time',
      ).then(
        ({ rate }) => this.#breakEvenWait(record, { margin: policy.margin, rate, cost, gas }),
        unreadableRate,
      )
      return wait && { ...wait, gasNeeded: gas }
    }
    const wait = this.#paymentWait(record, gas)
    const { call } = record.progress
    const payable =
      wait && call && (await this.#parts.contracts(record.message.destinationDomain).payableGas(call))
    return payable === undefined ? wait : this.#paymentWait(record, payable)
  }

  describe(record: MessageRecord, gas: number | undefined): Description['payment'] {
    const { spent, delivery } = record.progress
    // Once it is delivered, what was spent includes the delivery, which `gas` already stands for.
    const wasted = delivery ? 0 : spent.gas
    return describePayments(this.#policy(record), paymentsOf(record), wasted, gas)
  }

  /** For `ferry doctor`. */
  diagnose(origin: ChainConfig): Diagnosis[] {
    const { config, hyperlane } = this.#parts
    const lacksPaymaster = hyperlane.get(origin.domainId)?.lacksPaymaster
    if (!lacksPaymaster || !mayWantPayment(origin.domainId, config.gasPaymentEnforcement)) return []
    const { detail, remedy } = noPaymaster(origin)
    return [warning('paymaster', detail, remedy)]
  }

  /** `undefined` when no rule matches the message, which holds it. */
  #policy({ message }: MessageRecord): GasPolicy | undefined {
    const { config, controls } = this.#parts
    return policyFor(message, [...controls().gasRules, ...config.gasPaymentEnforcement])
  }

  /** The rule's own rate, or else that of the origin's paymaster. */
  async #rate({ message }: MessageRecord, given: number | undefined): Promise<Pick<Trade, 'rate'>> {
    const { originDomain, destinationDomain } = message
    const { network } = this.#parts
    if (given !== undefined)
      return {
        rate: fixedRate(given, network.chain(originDomain).config, network.chain(destinationDomain).config),
      }
    return this.#rates.get(`${originDomain} ${destinationDomain}`, async () => ({
      rate: await this.#parts.contracts(originDomain).exchangeRate(destinationDomain),
    }))
  }

  /** Falling fees give no signal, so it is looked at again on a timer: less often as it grows older. */
  #breakEvenWait(record: MessageRecord, terms: Omit<Trade, 'origin' | 'paid' | 'spent'>): Wait | undefined {
    const { network, controls } = this.#parts
    const obstacle = unprofitable({
      ...terms,
      origin: network.chain(record.message.originDomain).config,
      paid: paymentsOf(record).wei,
      spent: BigInt(record.progress.spent.wei),
    })
    const signals = [rulesChange(controls())]
    return obstacle && { ...obstacle, signals, retry: recheckFeesMs(record, systemClock.now()) }
  }

  /** A payment is a fact and a new rule is a signal, so only an estimate, which may fall, needs a timer. */
  #paymentWait(record: MessageRecord, gas: number): Wait | undefined {
    const { network, hyperlane, controls } = this.#parts
    const domain = record.message.originDomain
    const policy = this.#policy(record)
    const unpayable =
      policy && policy.type !== 'none' && hyperlane.get(domain)?.lacksPaymaster && network.find(domain)
    const obstacle = unpayable
      ? noPaymaster(unpayable.config)
      : checkPayments(policy, paymentsOf(record), record.progress.spent.gas, gas, idsOf(network, domain).unit)
    const signals = [rulesChange(controls())]
    return (
      obstacle && { ...obstacle, signals, retry: gas > 0 ? 'rarely' : 'never', gasNeeded: gas || undefined }
    )
  }
}
