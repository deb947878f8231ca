import { LIMITS } from '../limits.ts'
import { ModuleType, moduleTypeName } from '../module-types.ts'
import { BACKOFF, type Blocked, impossible, ismUnreadable, waiting } from '../reasons.ts'
import type { IsmAnswer, IsmId, IsmReader } from '../types/readers.ts'
import type { ChildIsms } from '../types/request.ts'
import type { BuilderVerdict, BuildResult, IsmNode } from '../types/results.ts'
import { boundWakes } from './bound-wakes.ts'

/** A builder that already knows its ISM and its request. */
export type BoundBuilder = (
  children: ChildIsms,
  admitValidators: (count: number) => boolean,
) => Promise<BuilderVerdict>
type FindBuilder = (ism: IsmId, moduleType: number | undefined) => BoundBuilder | undefined

const SIMPLIFY = 'The recipient must name a simpler ISM.'
const LOOKUP_TYPES: readonly (number | undefined)[] = [ModuleType.ccipRead, ModuleType.arbitrumL2ToL1]

/** Walks one message's ISM tree, and enforces the limits on its depth and size. */
export class TreeWalk {
  readonly #isms: IsmReader
  readonly #findBuilder: FindBuilder
  readonly #types = new Map<IsmId, Promise<IsmAnswer<number>>>()
  readonly #ageMs: number | undefined
  #visits = 0
  #lookups = 0
  #validators = 0

  constructor(isms: IsmReader, findBuilder: FindBuilder, ageMs: number | undefined) {
    this.#ageMs = ageMs
    this.#isms = isms
    this.#findBuilder = findBuilder
  }

  async visit(anyCase: IsmId, ancestors: readonly IsmId[]): Promise<BuildResult> {
    const ism = anyCase.toLowerCase() as IsmId
    const built = await this.#visit(ism, ancestors)
    if (built.status === 'ready') return built
    const result = boundWakes(built, this.#ageMs)
    const shown = this.#isms.show?.(ism)
    if (shown === undefined) return result
    // Builders write ids in hex. A child's longer id has been replaced before its parent's is.
    const detail = result.detail.replaceAll(ism, shown)
    return { ...result, detail, tree: { ...result.tree, detail } }
  }

  async #visit(ism: IsmId, ancestors: readonly IsmId[]): Promise<BuildResult> {
    const badPath = checkPath(ism, ancestors)
    if (badPath) return withTree(ism, undefined, badPath)
    const type = ++this.#visits > LIMITS.isms ? undefined : await this.#readType(ism)
    if (!type)
      return withTree(
        ism,
        undefined,
        impossible('ism-too-large', `The ISM tree has more than ${LIMITS.isms} modules.`, SIMPLIFY),
      )

    const moduleType = type.ok ? type.value : undefined
    const known = this.#isms.verdict && (await this.#isms.verdict(ism))
    if (known) return withTree(ism, moduleType, known)
    const build = this.#findBuilder(ism, moduleType)
    if (!build) {
      // The message waits for the type to change, so its next build must not use a cached one.
      this.#isms.forgetModuleType?.(ism)
      return withTree(ism, moduleType, await noBuilder(ism, type))
    }
    if (LOOKUP_TYPES.includes(moduleType) && ++this.#lookups > LIMITS.lookups) {
      const detail = `The ISM tree has more than ${LIMITS.lookups} CCIP-read or Arbitrum modules.`
      return withTree(ism, moduleType, impossible('ism-too-large', detail, SIMPLIFY))
    }
    const path = [...ancestors, ism]
    const children: IsmNode[] = []
    const childIsms: ChildIsms = {
      moduleType: async (child) => {
        const answer = await this.#readType(child.toLowerCase() as IsmId)
        return answer?.ok ? answer.value : undefined
      },
      build: async (child) => {
        const result = await this.visit(child, path)
        if (children.length < LIMITS.isms) children.push(result.tree)
        return result
      },
    }
    const verdict = await build(childIsms, (count) => this.#admitValidators(count))
    return withTree(ism, moduleType, verdict, [...children])
  }

  #admitValidators(count: number): boolean {
    if (this.#validators + count > LIMITS.validatorsInTree) return false
    this.#validators += count
    return true
  }

  /** `undefined` once the walk has asked about as many ISMs as it may. */
  #readType(ism: IsmId): Promise<IsmAnswer<number>> | undefined {
    if (!this.#types.has(ism) && this.#types.size < LIMITS.isms)
      this.#types.set(ism, this.#isms.moduleType(ism))
    return this.#types.get(ism)
  }
}

function checkPath(ism: IsmId, ancestors: readonly IsmId[]): Blocked | undefined {
  if (ancestors.includes(ism))
    return impossible('ism-cycle', `ISM ${ism} leads back to itself.`, 'Its owner must break the cycle.')
  if (ancestors.length >= LIMITS.depth)
    return impossible('ism-too-deep', `The ISM tree is more than ${LIMITS.depth} levels deep.`, SIMPLIFY)
  return undefined
}

async function noBuilder(ism: IsmId, type: IsmAnswer<number>): Promise<Blocked> {
  if (!type.ok)
    return ismUnreadable(ism, 'moduleType', type.problem, [...(await type.wakesOnChange()), BACKOFF])
  const { value } = type
  const name = moduleTypeName(value)
  return waiting(
    'unknown-module-type',
    `ISM ${ism} has module type ${value}${name === `type ${value}` ? '' : ` (${name})`}, for which there is no builder.`,
    `Add a plug-in for module type ${value} to ismPlugins.`,
    [BACKOFF],
  )
}

function withTree(
  address: IsmId,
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
