import type { Address } from '@ferry/codec'
import { LRUCache } from 'lru-cache'
import { memoized, messageCall, returning, selector, view } from '../../calls.ts'
import { type ConfigurationWatch, unreadable } from '../../configuration-watch.ts'
import { dryRun } from '../../dry-run.ts'
import { leastGas } from '../../gas.ts'
import { LIMITS } from '../../limits.ts'
import { ModuleType, moduleTypeName } from '../../module-types.ts'
import { type Blocked, impossible, withWakes } from '../../reasons.ts'
import type { BuildContext, BuilderVerdict, BuildResult, IsmNode, MetadataBuilder } from '../../types.ts'
import { type Child, combine, gasOf } from './choice.ts'
import { runContest } from './contest.ts'

interface Modules {
  modules: readonly Address[]
  threshold: number
}

const MODULES_AND_THRESHOLD = selector('modulesAndThreshold(bytes)')
const EFFORT = { quick: 'lazy', fresh: 'eager', survey: 'complete' } as const
const MEMORY = { max: 10_000, ttl: 60_000 }
/** Puts a child last in line. */
const UNRESPONSIVE = Number.MAX_SAFE_INTEGER

const asModules = memoized<Modules>(
  returning((abi) => ({
    modules: abi.array('modules', () => abi.address('module')),
    threshold: abi.uint('threshold', 8),
  })),
)

export class AggregationBuilder implements MetadataBuilder {
  readonly moduleType = ModuleType.aggregation
  readonly #watch: ConfigurationWatch
  /** What each child cost last time, which spares building one that will lose again. */
  readonly #lastGas = new LRUCache<string, number>(MEMORY)
  /** Builds that outlasted their aggregation. The message's next build takes them over. */
  readonly #unfinished = new LRUCache<string, Promise<BuildResult>>(MEMORY)

  constructor(watch: ConfigurationWatch) {
    this.#watch = watch
  }

  async build(ism: Address, context: BuildContext): Promise<BuilderVerdict> {
    const call = messageCall(MODULES_AND_THRESHOLD, context.messageBytes)
    const { value, result } = await view(context.destination, ism, call, asModules)
    if (!value) return unreadable(ism, 'modulesAndThreshold', result)
    const verdict = flawOf(ism, value) ?? (await this.#aggregate(ism, value, context))
    if (verdict.status === 'ready') return verdict
    return withWakes(verdict, await this.#watch.storedSetChanges(ism, MODULES_AND_THRESHOLD, result, context))
  }

  async #aggregate(
    ism: Address,
    { modules, threshold }: Modules,
    context: BuildContext,
  ): Promise<BuilderVerdict> {
    const { destination, message, messageId, mode } = context
    const gasKey = (address: Address): string => `${destination.domain}:${message.origin}${address}`
    const runKey = ({ position }: Child): string => `${messageId}${ism}${position}${modules[position]}`
    const children = await Promise.all(
      modules.map(async (address, position): Promise<Child> => {
        // If this read fails, so does the child's build, and the contest deals with that.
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
      // A child that merely waits keeps its place in line.
      else if (
        this.#lastGas.get(gasKey(child.address)) === UNRESPONSIVE &&
        result.wakes.some(({ on }) => on === 'checkpoints')
      )
        this.#lastGas.delete(gasKey(child.address))
      return result
    }
    const unfinished = await runContest({ children, threshold, effort: EFFORT[mode], build })
    const verdict = combine(children, threshold)
    for (const [child, run] of unfinished) {
      if (verdict.status !== 'ready') this.#unfinished.set(runKey(child), run)
      else if (mode === 'quick') this.#lastGas.set(gasKey(child.address), UNRESPONSIVE)
    }
    const trees = children.map((child) => child.result?.tree ?? unbuiltNode(child, unfinished.has(child)))
    return { ...verdict, node: { threshold: String(threshold), children: trees } }
  }
}

/** After a failure, each child that claims to be ready must show it. */
async function buildChild(ism: Address, context: BuildContext): Promise<BuildResult> {
  const result = await context.build(ism)
  if (context.mode === 'quick' || result.status !== 'ready') return result
  if (result.doubt || result.onlyInProcess || result.sender) return result
  const doubt = await dryRun(ism, result.metadata, context)
  return doubt
    ? { ...result, doubt, tree: { ...result.tree, status: 'waiting', detail: doubt.detail } }
    : result
}

function unbuiltNode({ address, moduleType }: Child, started: boolean): IsmNode {
  const node = { address, moduleType, kind: moduleTypeName(moduleType) }
  return started
    ? { ...node, status: 'waiting', detail: 'It has not answered yet.' }
    : { ...node, status: 'not-asked' }
}

function flawOf(ism: Address, { modules, threshold }: Modules): Blocked | undefined {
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
