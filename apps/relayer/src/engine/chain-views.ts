import type { Context } from './context.ts'
import { type ChainHealth, chainHealth } from './health.ts'

/** A chain as one replica sees it. Replicas share these, so that each can answer for all. */
export interface ChainView extends ChainHealth {
  /** The newest block seen, and the newest that counts as final. */
  head?: number
  finalHeight?: number
}

export function chainViews(context: Context): ChainView[] {
  const now = Date.now()
  const loops = context.loops.statuses(now)
  return context.network.chains.map((chain) => {
    const { block } = chain.settled
    const heights = block && { head: block.number, finalHeight: chain.finalHeightAt(block) }
    return { ...chainHealth(chain, context, loops, now), ...heights }
  })
}
