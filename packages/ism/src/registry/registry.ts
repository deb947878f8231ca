import type { Address } from '@ferry/codec'
import { evmBuilders, readerBuilders } from '../builders/built-in.ts'
import { EvmIsms } from '../evm/ism-reader.ts'
import { BACKOFF, obstacleOf, withWakes } from '../reasons.ts'
import type { IsmId, IsmReader } from '../types/readers.ts'
import type { BuildRequest, MetadataBuilder, ReaderRequest } from '../types/request.ts'
import type { BuildResult } from '../types/results.ts'
import { boundWakes } from './bound-wakes.ts'
import { checkBuilder, guardPlugin } from './plugin.ts'
import { type BoundBuilder, TreeWalk } from './tree-walk.ts'

const PLUGIN_TIMEOUT_MS = 30_000

/** Builds the metadata for any ISM, by handing each module in its tree to the right builder. */
export class BuilderRegistry {
  readonly #readerBuilders = new Map(readerBuilders().map((builder) => [builder.moduleType, builder]))
  readonly #evmByType = new Map<number, MetadataBuilder>()
  readonly #evmByAddress = new Map<Address, MetadataBuilder>()
  readonly #evmIsms = new EvmIsms()

  constructor() {
    for (const builder of evmBuilders()) this.#add(builder, builder)
  }

  /** Adds a plug-in, in the place of any builder for the same address or module type. */
  register(builder: MetadataBuilder): void {
    checkBuilder(builder)
    this.#add(builder, guardPlugin(builder, PLUGIN_TIMEOUT_MS))
  }

  /**
   * Rejects only when a request to a chain fails. Whatever an ISM, validator, gateway or plug-in does is a
   * result.
   */
  async build(ism: IsmId, request: BuildRequest | ReaderRequest): Promise<BuildResult> {
    const isms = 'isms' in request ? request.isms : this.#evmIsms.readerFor(request)
    const walk = new TreeWalk(
      isms,
      (id, moduleType) => this.#find(id, moduleType, request, isms),
      request.ageMs,
    )
    const result = await walk.visit(ism, [])
    if (result.status !== 'ready' || !result.doubt) return result

    // `verify` failed when it was called alone, but it may still pass as part of a delivery.
    const { doubt, tree, ...ready } = result
    if (!(await isms.dryRunProcess?.(ready.metadata)))
      return {
        status: 'waiting',
        ...boundWakes(withWakes(obstacleOf(doubt), [BACKOFF]), request.ageMs),
        tree,
      }
    const { detail: _, ...passed } = tree
    return { ...ready, tree: { ...passed, status: 'ready' } }
  }

  /** Plug-ins come first, so that one can replace a built-in builder. They need a destination with EVM calls. */
  #find(
    ism: IsmId,
    moduleType: number | undefined,
    request: BuildRequest | ReaderRequest,
    isms: IsmReader,
  ): BoundBuilder | undefined {
    const evmBuilder = this.#evmByAddress.get(ism) ?? this.#evmByType.get(moduleType ?? -1)
    if (evmBuilder && hasEvmCalls(request))
      return (children) => evmBuilder.build(ism, { ...request, ...children })
    const builder = this.#readerBuilders.get(moduleType ?? -1)
    return (
      builder &&
      ((children, admitValidators) => builder.build(ism, { ...request, ...children, isms, admitValidators }))
    )
  }

  /** An address is the narrower claim, so a builder that gives both serves that address alone. */
  #add({ address, moduleType }: MetadataBuilder, builder: MetadataBuilder): void {
    if (address !== undefined) this.#evmByAddress.set(address.toLowerCase() as Address, builder)
    else if (moduleType !== undefined) this.#evmByType.set(moduleType, builder)
  }
}

function hasEvmCalls(request: BuildRequest | ReaderRequest): request is BuildRequest {
  return 'read' in request.destination
}
