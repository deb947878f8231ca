import type { Address } from '@ferry/codec'
import { builtInBuilders } from '../builders/built-in.ts'
import { metadataCall, selector } from '../calls.ts'
import { BACKOFF, obstacleOf, withWakes } from '../reasons.ts'
import type { BuildRequest, BuildResult, MetadataBuilder } from '../types.ts'
import { ModuleTypeCache } from './module-type-cache.ts'
import { checkBuilder, contained } from './plugin.ts'
import { type Builders, TreeWalk } from './tree-walk.ts'

const PROCESS = selector('process(bytes,bytes)')
const PLUGIN_TIMEOUT_MS = 30_000

/** Builds the metadata for any ISM, by handing each module in its tree to the right builder. */
export class BuilderRegistry {
  readonly #builders: Builders = { byType: new Map(), byAddress: new Map() }
  readonly #moduleTypes = new ModuleTypeCache()

  constructor() {
    for (const builder of builtInBuilders()) this.#add(builder, builder)
  }

  /** Adds a plug-in, in the place of any builder for the same address or module type. */
  register(builder: MetadataBuilder): void {
    checkBuilder(builder)
    this.#add(builder, contained(builder, PLUGIN_TIMEOUT_MS))
  }

  /** Rejects only when a port does: whatever an ISM, validator, gateway or plug-in does is a result. */
  async build(ism: Address, request: BuildRequest): Promise<BuildResult> {
    const result = await new TreeWalk(this.#builders, this.#moduleTypes, request).visit(ism, [])
    if (result.status !== 'ready' || !result.doubt) return result

    const { doubt, tree, ...ready } = result
    const { destination, messageBytes } = request
    const delivery = await destination.simulate(
      destination.mailbox,
      metadataCall(PROCESS, ready.metadata, messageBytes),
    )
    if (!delivery.success) return { status: 'waiting', ...withWakes(obstacleOf(doubt), [BACKOFF]), tree }
    const { detail: _, ...passed } = tree
    return { ...ready, tree: { ...passed, status: 'ready' } }
  }

  /** An address is the narrower claim, so a builder that gives both serves that address alone. */
  #add({ address, moduleType }: MetadataBuilder, builder: MetadataBuilder): void {
    if (address !== undefined) this.#builders.byAddress.set(address.toLowerCase() as Address, builder)
    else if (moduleType !== undefined) this.#builders.byType.set(moduleType, builder)
  }
}
