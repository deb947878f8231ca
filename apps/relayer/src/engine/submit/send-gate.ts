import type { Config } from '../../config/types.ts'
import type { BlockRef } from '../../core/block.ts'
import type { Controls } from '../../core/controls.ts'
import type { Network } from '../../core/network.ts'
import { rulesChange } from '../../core/policy/filters.ts'
import type { Protocols } from '../../core/protocol.ts'
import type { MessageRecord, Wait } from '../../core/record.ts'
import { boundedRevert } from '../../core/record.ts'
import type { Estimate, Quote, SendDecision, SendGate } from '../../core/sending/send-gate.ts'
import {
  type DeferralSettings,
  deferral,
  estimateRefused,
  overGasLimit,
} from '../../core/sending/send-waits.ts'
import {
  type Allowance,
  allowanceAfter,
  type Overspend,
  overBudget,
  overspendOf,
} from '../../core/sending/spend-limit.ts'
import { systemClock } from '../../support/clock.ts'

export interface GateParts {
  config: Pick<Config, 'transactionGasLimit' | 'skipTransactionGasLimitFor'> & DeferralSettings
  network: Pick<Network, 'chain'>
  protocols: Protocols
  controls(): Controls
}

/** Applies the chain's gas ceiling, the operator's limits and the protocol's payment policy, and then standby and dry run. */
export function createSendGate({ config, network, protocols, controls }: GateParts): SendGate {
  function budgetWait(record: MessageRecord, overspend: Overspend, offered: bigint): Wait {
    const { config: chain } = network.chain(record.message.destinationDomain)
    return overBudget(chain, record, { ...overspend, offered }, rulesChange(controls()), systemClock.now())
  }

  async function check(
    record: MessageRecord,
    { gas, cost, maxCost, offered, ceiling }: Quote,
    allowance?: Allowance,
  ): Promise<Wait | undefined> {
    const chain = network.chain(record.message.destinationDomain).config
    const changed = rulesChange(controls())
    const over = (limit: number, setting: string): Wait => overGasLimit(gas, limit, setting, changed)
    if (gas > ceiling.gas) return over(ceiling.gas, ceiling.setting)
    const isExempt = config.skipTransactionGasLimitFor.includes(chain.name)
    const limit = isExempt ? undefined : config.transactionGasLimit
    if (limit !== undefined && gas > limit) return over(Number(limit), 'transactionGasLimit')
    const unpaid = await protocols.of(record).judgeGas(record, gas, cost)
    if (unpaid) return unpaid
    const committed = { perDay: 0n, perMessage: BigInt(record.progress.spent.wei) }
    const overspend = overspendOf(allowance ?? allowanceAfter(chain.spendLimit, committed), maxCost)
    if (overspend) return { ...budgetWait(record, overspend, offered), gasNeeded: gas }
    return deferral(record, cost, config, changed, systemClock.now())
  }

  async function decide(
    record: MessageRecord,
    estimate: Estimate,
    block: BlockRef,
    allowance?: Allowance,
  ): Promise<SendDecision> {
    if (estimate.status === 'held') return { status: 'waiting', wait: estimate.wait }
    if (estimate.status === 'passes') {
      const { quote } = estimate
      const wait = await check(record, quote, allowance)
      return wait ? { status: 'waiting', wait, quote } : { status: 'send', quote }
    }
    const protocol = protocols.of(record)
    if (await protocol.isDone(record, block)) return { status: 'done' }
    const wait =
      estimate.status === 'reverts'
        ? protocol.explainRevert(record, boundedRevert(estimate.data))
        : estimateRefused(estimate.detail, systemClock.now() - record.seenAt)
    return { status: 'waiting', wait }
  }

  return { check, decide, overBudget: budgetWait }
}
