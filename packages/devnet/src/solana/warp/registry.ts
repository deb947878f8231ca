import { mkdirSync, writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { tempFolder } from '../../process/cleanup.ts'
import { DECIMALS } from './router.ts'

/** A router as Hyperlane's registry lists it. */
export interface RegistryToken {
  chainName: string
  addressOrDenom: string
  standard: string
  symbol: string
}

/** A new folder for Ferry's `registry` setting, which names one route, as in `TKN/demo`. */
export function registryWithRoute(id: string, routers: readonly RegistryToken[]): string {
  const folder = tempFolder('registry')
  const file = join(folder, 'deployments/warp_routes', `${id}-config.json`)
  for (const path of [join(folder, 'chains'), dirname(file)]) mkdirSync(path, { recursive: true })
  writeFileSync(
    file,
    JSON.stringify({ tokens: routers.map((router) => ({ ...router, decimals: DECIMALS })) }),
  )
  return folder
}
