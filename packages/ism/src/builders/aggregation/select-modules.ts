import { WakeableSleep } from '@ferry/io/timing'
import type { BuildResult } from '../../types/results.ts'
import { type Child, cheapest, failedDryRun, gasOf } from './choice.ts'

/** When the children expected to be cheapest have taken this long, every other child is started. */
const HEDGE_MS = 750
/** Once enough children are ready, how much longer to wait for one that may be cheaper. */
const GRACE_MS = 250
/** When some children must wait anyway, how long a slow one may delay the aggregation's result. */
const PATIENCE_MS = 3_000

export interface ModuleSelection {
  children: readonly Child[]
  threshold: number
  /** `lazy` starts as few children as it can; `eager` starts all at once; `complete` also waits for them all. */
  effort: 'lazy' | 'eager' | 'complete'
  build(child: Child): Promise<BuildResult>
}

/**
 * Builds children, cheapest first, until the best `threshold` of them are known. It fills in each
 * child's result, and returns the builds that it stopped waiting for. A child's exception surfaces only
 * if the others do not suffice.
 */
export async function selectModules({
  children,
  threshold,
  effort,
  build,
}: ModuleSelection): Promise<Map<Child, Promise<BuildResult>>> {
  const unstarted = children.toSorted((a, b) => a.expectedGas - b.expectedGas)
  const running = new Map<Child, Promise<BuildResult>>()
  const errors: unknown[] = []
  const pause = new WakeableSleep()
  const startedAt = performance.now()
  let enoughAt: number | undefined
  let open = true

  const startNext = (): void => {
    const child = unstarted.shift() as Child
    const run = build(child)
    running.set(child, run)
    void run
      .then(
        (result) => {
          if (open) child.result = result
        },
        (error: unknown) => void errors.push(error),
      )
      .then(() => {
        running.delete(child)
        pause.wake()
      })
  }

  for (;;) {
    const now = performance.now()
    const usable = cheapest(children, threshold).filter((child) => !failedDryRun(child))
    const enough = usable.length === threshold
    const highestChosenGas = enough ? Math.max(...usable.map(({ result }) => gasOf(result))) : 0
    const isWanted = (child: Child): boolean =>
      effort !== 'lazy' ||
      (enough
        ? child.expectedGas < highestChosenGas
        : usable.length + running.size < threshold || now - startedAt >= HEDGE_MS)
    while (unstarted[0] && isWanted(unstarted[0])) startNext()

    if (running.size === 0 && !enough && errors.length > 0) throw errors[0]
    if (running.size === 0) break
    if (enough && effort !== 'complete') {
      enoughAt ??= now
      const cheaperIsRunning = [...running.keys()].some((child) => child.expectedGas < highestChosenGas)
      if (!cheaperIsRunning || now - enoughAt >= GRACE_MS) break
    }
    const othersWait = children.some(({ result }) => result?.status === 'waiting')
    if (othersWait && effort !== 'complete' && now - startedAt >= PATIENCE_MS) break
    await pause.sleep(GRACE_MS)
  }
  open = false
  return new Map(running)
}
