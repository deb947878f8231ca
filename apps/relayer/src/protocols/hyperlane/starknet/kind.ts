import { FELT_IDS } from '../../../chains/starknet/ids.ts'
import { readStarknetConfig, type StarknetConfig } from '../../../chains/starknet/settings.ts'
import type { ChainKind } from '../../chain-kind.ts'

export const STARKNET: ChainKind<StarknetConfig> = {
  protocol: 'starknet',
  ids: FELT_IDS,
  ownSignerKeys: ['key', 'address'],
  read: readStarknetConfig,
  async open(config, log, observe) {
    const [{ StarknetDriver }, { StarknetHyperlane }] = await Promise.all([
      import('../../../chains/starknet/driver.ts'),
      import('./contracts.ts'),
    ])
    const driver = new StarknetDriver(config, log, observe)
    return { driver, contracts: new StarknetHyperlane(driver.chain) }
  },
}
