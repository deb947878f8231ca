import type { Config } from '../config/types.ts'
import { type Protocol, Protocols } from '../core/protocol.ts'
import type { Shared } from '../store/replicas/shared-state.ts'
import { Hyperlane, type HyperlaneOptions } from './hyperlane/hyperlane.ts'
import { loadBuilders } from './hyperlane/plugins.ts'

export interface ProtocolOptions extends Omit<HyperlaneOptions, 'builders'> {
  /** Unset in a command that runs with no store, and so with no index. */
  shared?: Shared
}

/** Building a protocol tells each chain's driver what to index. */
export type BuildProtocols = (options: ProtocolOptions) => Protocol[]

/**
 * The one place that lists the protocols. Hyperlane is always on, and the others load when configured. All that can
 * fail or wait is done here, so that a reload can build them in one step.
 */
export async function loadProtocols({ protocols, ismPlugins }: Config, cwd: string): Promise<BuildProtocols> {
  const { cctp, layerZero, ormp } = protocols
  const builders = await loadBuilders(ismPlugins, cwd)
  const makers: ((options: ProtocolOptions) => Protocol)[] = [
    (options) => new Hyperlane({ ...options, builders }),
  ]
  if (cctp) {
    const { Cctp } = await import('./cctp/cctp.ts')
    makers.push(({ network, shared }) => new Cctp(cctp, network, shared))
  }
  if (layerZero) {
    const { LayerZero } = await import('./layerzero/layerzero.ts')
    makers.push(({ network, controls, shared }) => new LayerZero(layerZero, { network, controls, shared }))
  }
  if (ormp) {
    const { Ormp } = await import('./ormp/ormp.ts')
    makers.push(({ network }) => new Ormp(ormp, network))
  }
  return (options) => makers.map((make) => make(options))
}

export async function configuredProtocols(options: ProtocolOptions & { cwd: string }): Promise<Protocols> {
  return new Protocols((await loadProtocols(options.config, options.cwd))(options))
}
