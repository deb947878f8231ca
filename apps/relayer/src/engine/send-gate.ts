import { gasCeiling } from '../chains/evm/submitter/gas-limits.ts'
import type { ChainConfig, Config } from '../config/types.ts'
import { rulesChange } from '../core/policy/filters.ts'
import type { Protocols } from '../core/protocol.ts'
import type { MessageRecord, Wait } from '../core/record.ts'
import { overGasLimit } from '../core/send-waits.ts'
import type { Controls } from '../store/controls.ts'

export interface GasRules {
  chain: ChainConfig
  blockGasLimit: number
  config: Pick<Config, 'transactionGasLimit' | 'skipTransactionGasLimitFor'>
  controls: Controls
  protocols: Protocols
}

/** Why `gas` may not be spent on a message: a limit of the chain or the operator, or its protocol's policy. */
export async function gasVerdict(
  record: MessageRecord,
  gas: number,
  rules: GasRules,
): Promise<Wait | undefined> {
  const { chain, blockGasLimit, config, controls, protocols } = rules
  const over = (limit: number, setting: string): Wait =>
    overGasLimit(gas, limit, setting, rulesChange(controls))
  const ceiling = gasCeiling(blockGasLimit, chain)
  if (gas > ceiling) return over(ceiling, ceiling < blockGasLimit ? 'gasLimitCap' : 'the block gas limit')
  const limit = config.skipTransactionGasLimitFor.includes(chain.name)
    ? undefined
    : config.transactionGasLimit
  if (limit !== undefined && gas > limit) return over(Number(limit), 'transactionGasLimit')
  return protocols.of(record).judgeGas(record, gas)
}
