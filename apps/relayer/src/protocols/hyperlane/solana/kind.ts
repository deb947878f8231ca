import { BASE58_IDS } from '../../../chains/solana/ids.ts'
import { readSolanaConfig, type SolanaConfig } from '../../../chains/solana/settings.ts'
import type { ChainKind } from '../../chain-kind.ts'

export const SOLANA: ChainKind<SolanaConfig> = {
  protocol: 'sealevel',
  ids: BASE58_IDS,
  trustedKey: 'identity',
  ignoresReorgPeriod: true,
  unscaledStandard: 'Sealevel',
  read: readSolanaConfig,
  async open(config, log, observe) {
    const [{ SolanaDriver }, { SolanaHyperlane }] = await Promise.all([
      import('../../../chains/solana/driver.ts'),
      import('./contracts.ts'),
    ])
    const driver = new SolanaDriver(config, log, observe)
    return { driver, contracts: new SolanaHyperlane(driver.chain) }
  },
}
