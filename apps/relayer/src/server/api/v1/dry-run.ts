import type { EngineParts } from '../../../engine/engine-parts.ts'
import { KEPT_MISSES } from '../../../store/operator/comparisons.ts'
import type { App } from '../app.ts'
import { HttpError } from '../errors.ts'
import { replies } from '../openapi.ts'
import { DryRunReport } from './cost-types.ts'

type Parts = Pick<EngineParts, 'config' | 'store' | 'network'>

export async function dryRunReport({ store, network }: Parts, mostMisses: number): Promise<DryRunReport> {
  const [totals, missed] = await Promise.all([
    store.comparisons.totals(),
    store.comparisons.missed(mostMisses),
  ])
  return {
    chains: network.chains.map(({ name, config }) => {
      const {
        first = 0n,
        later = 0n,
        missed = 0n,
        leadMs = 0n,
        cost = 0n,
      } = totals.get(config.domainId) ?? {}
      const leadSeconds = first > 0n ? Number(leadMs / first) / 1_000 : undefined
      return {
        name,
        first: Number(first),
        leadSeconds,
        cost: `${cost}`,
        later: Number(later),
        missed: Number(missed),
      }
    }),
    missed: missed.map(({ id, origin, destination, at, reason, detail }) => ({
      id,
      origin: network.nameOf(origin),
      destination: network.nameOf(destination),
      at,
      reason,
      detail,
    })),
  }
}

export function dryRunRoute(app: App, parts: Parts): void {
  const summary = 'How a dry run compares with the relayer that delivers'
  app.get(
    '/v1/dry-run',
    { schema: { summary, tags: ['Status'], response: replies(DryRunReport) } },
    async () => {
      if (!parts.config.dryRun)
        throw new HttpError(400, 'This is not a dry run. Start one with ferry run --dry-run.')
      return dryRunReport(parts, KEPT_MISSES)
    },
  )
}
