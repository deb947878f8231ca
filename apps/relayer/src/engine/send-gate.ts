import type { Config } from '../config/types.ts'
import type { BlockRef } from '../core/block.ts'
import type { Controls } from '../core/controls.ts'
import type { Network } from '../core/network.ts'
import { rulesChange } from '../core/policy/filters.ts'
import type { Protocols } from '../core/protocol.ts'
import type { MessageRecord, Wait } from '../core/record.ts'
import { boundedRevert } from '../core/record.ts'
import type { Estimate, Quote, SendDecision, SendGate } from '../core/send-gate.ts'
import { estimateRefused, overGasLimit } from '../core/send-waits.ts'

export interface GateParts {
  config: Pick<Config, 'transactionGasLimit' | 'skipTransactionGasLimitFor'>
  network: Pick<Network, 'nameOf'>
  protocols: Protocols
  controls(): Controls
}

/** Applies the chain's gas ceiling, the operator's limits and the protocol's payment policy, in that order. */
export function createSendGate({ config, network, protocols, controls }: GateParts): SendGate {
  async function check(record: MessageRecord, { gas, ceiling }: Quote): Promise<Wait | undefined> {
    const over = (limit: number, setting: string): Wait =>
      overGasLimit(gas, limit, setting, rulesChange(controls()))
    if (gas > ceiling.gas) return over(ceiling.gas, ceiling.setting)
    const isExempt = config.skipTransactionGasLimitFor.includes(
      network.nameOf(record.message.destinationDomain),
    )
    const limit = isExempt ? undefined : config.transactionGasLimit
    if (limit !== undefined && gas > limit) return over(Number(limit), 'transactionGasLimit')
    return protocols.of(record).judgeGas(record, gas)
  }

  async function decide(record: MessageRecord, estimate: Estimate, block: BlockRef): Promise<SendDecision> {
    if (estimate.status === 'passes') {
      const { quote } = estimate
      const wait = await check(record, quote)
      return wait ? { status: 'waiting', wait, quote } : { status: 'send', quote }
    }
    const protocol = protocols.of(record)
    if (await protocol.isDone(record, block)) return { status: 'done' }
    const wait =
      estimate.status === 'reverts'
        ? protocol.explainRevert(record, boundedRevert(estimate.data))
        : estimateRefused(estimate.detail, Date.now() - record.seenAt)
    return { status: 'waiting', wait }
  }

  return { check, decide }
}
