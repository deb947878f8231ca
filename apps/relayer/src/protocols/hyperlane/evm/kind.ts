import { type EvmConfig, readEvmConfig } from '../../../chains/evm/settings.ts'
import { HEX_IDS } from '../../../core/chain-ids.ts'
import type { ChainKind } from '../../chain-kind.ts'

export const EVM: ChainKind<EvmConfig> = {
  protocol: 'ethereum',
  ids: HEX_IDS,
  read: readEvmConfig,
  async open(config, log, observe) {
    const [{ EvmDriver }, { EvmHyperlane }] = await Promise.all([
      import('../../../chains/evm/driver.ts'),
      import('./contracts.ts'),
    ])
    const driver = new EvmDriver(config, log, observe)
    return { driver, contracts: new EvmHyperlane(driver.chain) }
  },
}
