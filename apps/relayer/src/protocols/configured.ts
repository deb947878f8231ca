import { type Protocol, Protocols } from '../core/protocol.ts'
import type { Shared } from '../store/replicas/shared-state.ts'
import { Hyperlane, type HyperlaneOptions } from './hyperlane/hyperlane.ts'
import { loadBuilders } from './hyperlane/plugins.ts'

export interface ProtocolOptions extends Omit<HyperlaneOptions, 'builders'> {
  cwd: string
  /** Unset in a command that runs with no store, and so with no index. */
  shared?: Shared
}

/** The one place that lists the protocols. Hyperlane is always on, and the others load when configured. */
export async function configuredProtocols(options: ProtocolOptions): Promise<Protocols> {
  const { config, network, shared, controls } = options
  const { cctp, layerZero, ormp } = config.protocols
  const builders = await loadBuilders(config.ismPlugins, options.cwd)
  const protocols: Protocol[] = [new Hyperlane({ ...options, builders })]
  if (cctp) {
    const { Cctp } = await import('./cctp/cctp.ts')
    protocols.push(new Cctp(cctp, network, shared))
  }
  if (layerZero) {
    const { LayerZero } = await import('./layerzero/layerzero.ts')
    protocols.push(new LayerZero(layerZero, { network, controls, shared }))
  }
  if (ormp) {
    const { Ormp } = await import('./ormp/ormp.ts')
    protocols.push(new Ormp(ormp, network))
  }
  return new Protocols(protocols)
}
