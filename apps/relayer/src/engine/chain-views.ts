import type { ChainView } from '../core/health.ts'
import type { EngineParts } from './engine-parts.ts'
import { chainHealth } from './health.ts'

type ViewParts = Pick<EngineParts, 'loops' | 'network'>

export function chainViews(parts: ViewParts): ChainView[] {
  const now = Date.now()
  const loops = parts.loops.statuses()
  return parts.network.chains.map((chain) => {
    const { head, finalHeight } = chain.activity(now)
    return { ...chainHealth(chain, parts, loops, now), head, finalHeight }
  })
}
