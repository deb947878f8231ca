import { LRUCache } from 'lru-cache'
import { leastGas } from '../../gas.ts'
import { LIMITS } from '../../limits.ts'
import { ModuleType, moduleTypeName } from '../../module-types.ts'
import { type Blocked, impossible, ismUnreadable, withWakes } from '../../reasons.ts'
import type { IsmId, ModuleSet } from '../../types/readers.ts'
import type { ReaderBuilder, ReaderContext } from '../../types/request.ts'
import type { BuilderVerdict, BuildResult, IsmNode } from '../../types/results.ts'
import { type Child, combine, gasOf } from './choice.ts'
import { selectModules } from './select-modules.ts'

const EFFORT = { quick: 'lazy', fresh: 'eager', survey: 'complete' } as const
const MEMORY = { max: 10_000, ttl: 60_000 }
/** Stands for the gas of a child that did not answer in time, so that it is tried last. */
const UNRESPONSIVE = Number.MAX_SAFE_INTEGER

export class AggregationBuilder implements ReaderBuilder {
  readonly moduleType = ModuleType.aggregation
  /** What each child cost last time, so that one that is too expensive to be chosen is not built again. */
  readonly #lastGas = new LRUCache<string, number>(MEMORY)
  /** Child builds that were still running when the aggregation returned. The message's next build reuses them. */
  readonly #unfinished = new LRUCache<string, Promise<BuildResult>>(MEMORY)

  async build(ism: IsmId, context: ReaderContext): Promise<BuilderVerdict> {
    const set = await context.isms.modulesAndThreshold(ism)
    if (!set.ok) return ismUnreadable(ism, 'modulesAndThreshold', set.problem)
    const verdict = checkModuleSet(ism, set.value) ?? (await this.#aggregate(ism, set.value, context))
    return verdict.status === 'ready' ? verdict : withWakes(verdict, await set.wakesOnChange())
  }

  async #aggregate(
    ism: IsmId,
    { modules, threshold }: ModuleSet,
    context: ReaderContext,
  ): Promise<BuilderVerdict> {
    const { destination, message, messageId, mode } = context
    const gasKey = (address: IsmId): string => `${destination.domain}:${message.origin}${address}`
    const runKey = ({ position }: Child): string => `${messageId}${ism}${position}${modules[position]}`
    const children = await Promise.all(
      modules.map(async (address, position): Promise<Child> => {
        // If this read fails, so does the child's build, and `selectModules` handles that.
        const moduleType = await context.moduleType(address).catch(() => undefined)
        const remembered = mode === 'quick' ? this.#lastGas.get(gasKey(address)) : undefined
        return { address, position, moduleType, expectedGas: remembered ?? leastGas(moduleType) }
      }),
    )

    const build = async (child: Child): Promise<BuildResult> => {
      const earlier = this.#unfinished.get(runKey(child))
      this.#unfinished.delete(runKey(child))
      const result = await (earlier ?? buildChild(child.address, context))
      if (result.status === 'ready') this.#lastGas.set(gasKey(child.address), gasOf(result))
      // A child that only waits for signatures is responsive, so it is no longer tried last.
      else if (
        this.#lastGas.get(gasKey(child.address)) === UNRESPONSIVE &&
        result.wakes.some(({ on }) => on === 'checkpoints')
      )
        this.#lastGas.delete(gasKey(child.address))
      return result
    }
    const unfinished = await selectModules({ children, threshold, effort: EFFORT[mode], build })
    const verdict = combine(children, threshold, context.ageMs)
    for (const [child, run] of unfinished) {
      if (verdict.status !== 'ready') this.#unfinished.set(runKey(child), run)
      else if (mode === 'quick') this.#lastGas.set(gasKey(child.address), UNRESPONSIVE)
    }
    const trees = children.map((child) => child.result?.tree ?? unbuiltNode(child, unfinished.has(child)))
    return { ...verdict, node: { threshold: String(threshold), children: trees } }
  }
}

/** After a failure, each ready child's metadata is checked with a dry run of `verify`, where there is one. */
async function buildChild(ism: IsmId, context: ReaderContext): Promise<BuildResult> {
  const result = await context.build(ism)
  if (context.mode === 'quick' || result.status !== 'ready') return result
  if (result.doubt || result.onlyInProcess || result.sender) return result
  const rejection = await context.isms.dryRunVerify?.(ism, result.metadata)
  return rejection
    ? { ...result, doubt: rejection, tree: { ...result.tree, status: 'waiting', detail: rejection.detail } }
    : result
}

function unbuiltNode({ address, moduleType }: Child, started: boolean): IsmNode {
  const node = { address, moduleType, kind: moduleTypeName(moduleType) }
  return started
    ? { ...node, status: 'waiting', detail: 'It has not answered yet.' }
    : { ...node, status: 'not-asked' }
}

/** Why no metadata could ever satisfy this aggregation; `undefined` when some can. */
function checkModuleSet(ism: IsmId, { modules, threshold }: ModuleSet): Blocked | undefined {
  const remedy = 'The ISM’s owner must correct its modules and threshold.'
  if (modules.length > LIMITS.modules)
    return impossible(
      'ism-too-large',
      `Aggregation ${ism} has ${modules.length} modules; the limit is ${LIMITS.modules}.`,
      remedy,
    )
  if (threshold <= modules.length) return undefined
  return impossible(
    'invalid-threshold',
    `Aggregation ${ism} needs ${threshold} of only ${modules.length} modules.`,
    remedy,
  )
}
