import type { Address } from 'viem'
import type { Call, Wait } from '../../../../core/record.ts'
import type { Quote } from '../../../../core/send-gate.ts'
import { overByteLimit } from '../../../../core/send-waits.ts'
import { blockGas, gasCeiling } from '../../gas-limits.ts'
import type { EvmConfig } from '../../settings.ts'
import type { Block, CallRequest } from '../../types.ts'
import { bytesOf } from '../limits.ts'

/** What the pools of geth and reth take. */
const MAX_BYTES = 128 * 1_024

export const byteLimitOf = ({ transactionOverrides }: EvmConfig): number =>
  transactionOverrides.maxBytes ?? MAX_BYTES

export function overByteLimitOf(call: Call, config: EvmConfig): Wait | undefined {
  const [bytes, limit] = [bytesOf(call), byteLimitOf(config)]
  return bytes > limit ? overByteLimit(config, bytes, limit) : undefined
}

export const requestFor = ({ to, data, value = '0' }: Call, from: Address | undefined): CallRequest => ({
  to,
  data,
  from,
  value: BigInt(value),
})

export function quoteFor(gas: number, head: Block, config: EvmConfig): Quote {
  const ceiling = gasCeiling(head.gasLimit, config)
  return {
    gas,
    ceiling: {
      gas: ceiling,
      setting: ceiling < blockGas(head.gasLimit) ? 'gasLimitCap' : 'the block gas limit',
    },
  }
}
