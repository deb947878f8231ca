import { mkdirSync, writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { tempFolder } from '@ferry/devnet'

/** A registry folder with no chains, and with the tokens of these routes, by id. */
export function registryOf(routes) {
  const registry = tempFolder('registry')
  mkdirSync(join(registry, 'chains'))
  for (const [id, tokens] of Object.entries(routes)) {
    const file = join(registry, 'deployments/warp_routes', `${id}-config.yaml`)
    mkdirSync(dirname(file), { recursive: true })
    writeFileSync(file, JSON.stringify({ tokens }))
  }
  return registry
}

/** A router of the devnet's `deployWarpRoute`, as a route's file lists it. */
export const tokenOf = (chain, router, fields = {}) => ({
  chainName: chain.name,
  addressOrDenom: router.base58 ?? router.address,
  standard: router.base58 ? 'SealevelHypSynthetic' : 'EvmHypCollateral',
  symbol: 'TKN',
  decimals: 9,
  ...fields,
})
