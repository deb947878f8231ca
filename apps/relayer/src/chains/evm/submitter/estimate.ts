import type { Address } from 'viem'
import type { ChainConfig } from '../../../config/types.ts'
import type { Call } from '../../../core/record.ts'
import type { Estimate, Quote } from '../../../core/send-gate.ts'
import { gasCeiling } from '../gas-limits.ts'
import type { Block, CallRequest, GasEstimate } from '../types.ts'

export const requestFor = ({ to, data, value = '0' }: Call, from: Address | undefined): CallRequest => ({
  to,
  data,
  from,
  value: BigInt(value),
})

export function quoteFor(gas: number, head: Block, config: ChainConfig): Quote {
  const ceiling = gasCeiling(head.gasLimit, config)
  return {
    gas,
    ceiling: { gas: ceiling, setting: ceiling < head.gasLimit ? 'gasLimitCap' : 'the block gas limit' },
  }
}

/** A node's estimate of `call`, in the form that the send gate takes. */
export function estimateOf(estimate: GasEstimate, call: Call, head: Block, config: ChainConfig): Estimate {
  if (estimate.success)
    return { status: 'passes', quote: quoteFor(Math.max(estimate.gas, call.minGas ?? 0), head, config) }
  const { reverted, data, detail } = estimate
  return reverted ? { status: 'reverts', data, detail } : { status: 'refused', detail }
}
