import type { ChainConfig, Config } from '../../config/types.ts'
import type { Instruments } from './instruments.ts'

/** Each chain's settings, under the Rust relayer's names. */
export function chainConfigMetrics(define: Instruments, config: Pick<Config, 'chains'>): void {
  const setting = (name: string, help: string, read: (chain: ChainConfig) => number | undefined): void =>
    define.gauge({ name, labels: ['chain'], help }, (report) => {
      for (const chain of config.chains) {
        const value = read(chain)
        if (value !== undefined) report({ chain: chain.name }, value)
      }
    })
  setting(
    'hyperlane_chain_config_confirmations',
    '`blocks.confirmations`, on an EVM chain.',
    ({ confirmations }) => confirmations,
  )
  setting(
    'hyperlane_chain_config_estimated_block_time',
    '`blocks.estimateBlockTime`, in seconds.',
    ({ blockTimeMs }) => blockTimeMs / 1_000,
  )
  setting(
    'hyperlane_chain_config_native_token_decimals',
    '`nativeToken.decimals`.',
    ({ nativeToken }) => nativeToken.decimals,
  )
  setting(
    'hyperlane_chain_config_reorg_period',
    '`blocks.reorgPeriod`, where it is a number of blocks.',
    ({ reorgPeriod }) => (typeof reorgPeriod === 'number' ? reorgPeriod : undefined),
  )
  define.gauge(
    {
      name: 'hyperlane_chain_config_info',
      labels: ['chain', 'chain_id', 'domain_id', 'native_token_symbol', 'protocol', 'technical_stack'],
      help: 'Always 1. A stack that needs no special handling shows as other.',
    },
    (report) => {
      for (const {
        name,
        chainId = '',
        domainId,
        nativeToken,
        protocol,
        technicalStack = 'other',
      } of config.chains)
        report(
          {
            chain: name,
            chain_id: chainId,
            domain_id: `${domainId}`,
            native_token_symbol: nativeToken.symbol,
            protocol,
            technical_stack: technicalStack,
          },
          1,
        )
    },
  )
}
