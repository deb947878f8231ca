import type { ChainConfig, Config } from '../config/types.ts'
import { rulesChange } from '../policy/gate.ts'
import type { Protocols } from '../protocols/protocol.ts'
import type { Controls } from '../store/controls.ts'
import type { MessageRecord, Wait } from '../store/record.ts'
import { gasCeiling } from './gas-limits.ts'
import { overGasLimit } from './waits.ts'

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
