import type { ChainConfig } from '../types.ts'
import type { Snapshot, SnapshotChain } from './snapshot.ts'

type Chain = Pick<ChainConfig, 'protocol' | 'domainId' | 'chainId' | 'nativeToken'>

/**
 * Equal for chains whose own tokens are one asset, whatever their decimals. A symbol alone does not show that: the
 * ETH of a test network, or of a chain that the registry does not list, is not that of the mainnets.
 */
export function assetOf(chain: Chain, { chains }: Pick<Snapshot, 'chains'>): string {
  // A deployment of one's own may give a listed chain another domain.
  const isSame = ({ chainId, domainId }: SnapshotChain['settings']): boolean =>
    chain.chainId === undefined ? domainId === chain.domainId : `${chainId}` === chain.chainId
  const listed = Object.values(chains).find(
    ({ settings }) => settings.protocol === chain.protocol && isSame(settings),
  )
  const { symbol } = chain.nativeToken
  if (!listed) return `unlisted ${symbol}`
  return listed.isTestnet ? `test ${symbol}` : `main ${listed.priceId ?? listed.settings.domainId} ${symbol}`
}
