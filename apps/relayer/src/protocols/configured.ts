import { Hyperlane, type HyperlaneOptions } from './hyperlane/hyperlane.ts'
import { loadBuilders } from './hyperlane/plugins.ts'
import { Protocols } from './protocol.ts'

export type ProtocolOptions = Omit<HyperlaneOptions, 'builders'> & { cwd: string }

/** The one place that lists the protocols. Hyperlane is always on. */
export async function configuredProtocols(options: ProtocolOptions): Promise<Protocols> {
  const builders = await loadBuilders(options.config.ismPlugins, options.cwd)
  return new Protocols([new Hyperlane({ ...options, builders })])
}
