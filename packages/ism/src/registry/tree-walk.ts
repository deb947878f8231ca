import type { Address } from '@ferry/codec'
import type { View } from '../calls.ts'
import { unreadable } from '../configuration-watch.ts'
import { LIMITS } from '../limits.ts'
import { moduleTypeName } from '../module-types.ts'
import { BACKOFF, type Blocked, impossible, waiting } from '../reasons.ts'
import type { BuilderVerdict, BuildRequest, BuildResult, IsmNode, MetadataBuilder } from '../types.ts'
import type { ModuleTypeCache } from './module-type-cache.ts'

export interface Builders {
  byType: Map<number, MetadataBuilder>
  byAddress: Map<Address, MetadataBuilder>
}

const SIMPLIFY = 'The recipient must name a simpler ISM.'

/** One message's way through an ISM tree, which keeps the count that the limits apply to. */
export class TreeWalk {
  readonly #builders: Builders
  readonly #cache: ModuleTypeCache
  readonly #request: BuildRequest
  readonly #types = new Map<Address, Promise<View<number>>>()
  #visits = 0

  constructor(builders: Builders, cache: ModuleTypeCache, request: BuildRequest) {
    this.#builders = builders
    this.#cache = cache
    this.#request = request
  }

  async visit(anyCase: Address, ancestors: readonly Address[]): Promise<BuildResult> {
    const ism = anyCase.toLowerCase() as Address
    const flaw = shapeFlaw(ism, ancestors)
    if (flaw) return withTree(ism, undefined, flaw)
    const type = ++this.#visits > LIMITS.isms ? undefined : await this.#readType(ism)
    if (!type)
      return withTree(
        ism,
        undefined,
        impossible('ism-too-large', `The ISM tree has more than ${LIMITS.isms} modules.`, SIMPLIFY),
      )

    const builder = this.#builders.byAddress.get(ism) ?? this.#builders.byType.get(type.value ?? -1)
    if (!builder) {
      // Its wake watches the type, and must not find a stale one on waking.
      this.#cache.forget(ism, this.#request)
      return withTree(ism, type.value, noBuilder(ism, type))
    }
    const path = [...ancestors, ism]
    const children: IsmNode[] = []
    const verdict = await builder.build(ism, {
      ...this.#request,
      moduleType: async (child) => (await this.#readType(child.toLowerCase() as Address))?.value,
      build: async (child) => {
        const result = await this.visit(child, path)
        if (children.length < LIMITS.isms) children.push(result.tree)
        return result
      },
    })
    return withTree(ism, type.value, verdict, [...children])
  }

  /** `undefined` once the walk has asked about as many ISMs as it may. */
  #readType(ism: Address): Promise<View<number>> | undefined {
    if (!this.#types.has(ism) && this.#types.size < LIMITS.isms)
      this.#types.set(ism, this.#cache.read(ism, this.#request))
    return this.#types.get(ism)
  }
}

function shapeFlaw(ism: Address, ancestors: readonly Address[]): Blocked | undefined {
  if (ancestors.includes(ism))
    return impossible('ism-cycle', `ISM ${ism} leads back to itself.`, 'Its owner must break the cycle.')
  if (ancestors.length >= LIMITS.depth)
    return impossible('ism-too-deep', `The ISM tree is more than ${LIMITS.depth} levels deep.`, SIMPLIFY)
  return undefined
}

function noBuilder(ism: Address, { value, result, changed }: View<number>): Blocked {
  if (value === undefined) return unreadable(ism, 'moduleType', result, [changed, BACKOFF])
  const name = moduleTypeName(value)
  return waiting(
    'unknown-module-type',
    `ISM ${ism} has module type ${value}${name === `type ${value}` ? '' : ` (${name})`}, for which there is no builder.`,
    `Add a plug-in for module type ${value} to ismPlugins.`,
    [BACKOFF],
  )
}

function withTree(
  address: Address,
  moduleType: number | undefined,
  { node, ...verdict }: BuilderVerdict,
  children: IsmNode[] = [],
): BuildResult {
  const obstacle = verdict.status === 'ready' ? verdict.doubt : verdict
  const tree: IsmNode = {
    address,
    moduleType,
    kind: moduleTypeName(moduleType),
    status: verdict.status === 'ready' && obstacle ? 'waiting' : verdict.status,
    ...(obstacle && { detail: obstacle.detail }),
    ...(children.length > 0 && { children }),
    ...node,
  }
  return { ...verdict, tree }
}
