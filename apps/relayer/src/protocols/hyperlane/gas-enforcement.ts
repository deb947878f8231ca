import type { Config, GasPolicy } from '../../config/types.ts'
import { idsOf } from '../../core/chain-ids.ts'
import type { Controls } from '../../core/controls.ts'
import type { Network } from '../../core/network.ts'
import { rulesChange } from '../../core/policy/filters.ts'
import type { Description } from '../../core/protocol.ts'
import type { MessageRecord, Wait } from '../../core/record.ts'
import { recheckFeesMs } from '../../core/spend-limit.ts'
import { unprofitable } from './break-even.ts'
import type { HyperlaneContracts } from './contracts.ts'
import { ExchangeRates } from './exchange-rates.ts'
import { paymentsOf } from './facts.ts'
import { checkPayments, describePayments, policyFor } from './gas-policy.ts'

interface Parts {
  config: Pick<Config, 'gasPaymentEnforcement'>
  network: Network
  controls(): Controls
  /** Throws while the chain has not joined. */
  contracts(domain: number): HyperlaneContracts
}

/** Holds a message until its payments satisfy the gas policy that applies to it. */
export class GasEnforcement {
  readonly #parts: Parts
  readonly #rates = new ExchangeRates()

  constructor(parts: Parts) {
    this.#parts = parts
  }

  /** The wait that needs no estimate, such as that of a message which nobody has paid for. */
  unpaid(record: MessageRecord): Wait | undefined {
    return this.#paymentWait(record, 0)
  }

  async judge(record: MessageRecord, gas: number, cost: bigint | undefined): Promise<Wait | undefined> {
    const policy = this.#policy(record)
    if (policy?.type === 'breakEven' && cost !== undefined)
      return this.#breakEvenWait(record, policy.margin, gas, cost)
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

  /** `undefined` when no rule matches the message, which holds it. */
  #policy({ message }: MessageRecord): GasPolicy | undefined {
    const { config, controls } = this.#parts
    return policyFor(message, [...controls().gasRules, ...config.gasPaymentEnforcement])
  }

  /** Falling fees give no signal, so it is looked at again on a timer: less often as it grows older. */
  async #breakEvenWait(
    record: MessageRecord,
    margin: number,
    gas: number,
    cost: bigint,
  ): Promise<Wait | undefined> {
    const { network, contracts, controls } = this.#parts
    const { originDomain, destinationDomain } = record.message
    const obstacle = unprofitable({
      origin: network.chain(originDomain).config,
      paid: paymentsOf(record).wei,
      cost: cost + BigInt(record.progress.spent.wei),
      margin,
      rate: await this.#rates.get(contracts(originDomain), originDomain, destinationDomain),
    })
    const signals = [rulesChange(controls())]
    return obstacle && { ...obstacle, signals, retry: recheckFeesMs(record, Date.now()), gasNeeded: gas }
  }

  /** A payment is a fact and a new rule is a signal, so only an estimate, which may fall, needs a timer. */
  #paymentWait(record: MessageRecord, gas: number): Wait | undefined {
    const { network, controls } = this.#parts
    const { unit } = idsOf(network, record.message.originDomain)
    const obstacle = checkPayments(
      this.#policy(record),
      paymentsOf(record),
      record.progress.spent.gas,
      gas,
      unit,
    )
    const signals = [rulesChange(controls())]
    return (
      obstacle && { ...obstacle, signals, retry: gas > 0 ? 'rarely' : 'never', gasNeeded: gas || undefined }
    )
  }
}
