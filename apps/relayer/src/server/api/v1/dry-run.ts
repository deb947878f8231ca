import type { Comparison } from '../../../core/dry-run.ts'
import type { EngineParts } from '../../../engine/engine-parts.ts'
import { KEPT_COMPARISONS, NO_COMPARISONS } from '../../../store/operator/comparisons.ts'
import type { App } from '../app.ts'
import { HttpError } from '../errors.ts'
import { replies } from '../openapi.ts'
import { DryRunReport } from './cost-types.ts'

type Parts = Pick<EngineParts, 'config' | 'store' | 'network'>

export async function dryRunReport({ store, network }: Parts, mostListed: number): Promise<DryRunReport> {
  const [totals, missed, unknown] = await Promise.all([
    store.comparisons.totals(),
    store.comparisons.listed('missed', mostListed),
    store.comparisons.listed('unknown', mostListed),
  ])
  const subjectOf = ({ id, origin, destination, at }: Comparison) => ({
    id,
    origin: network.nameOf(origin),
    destination: network.nameOf(destination),
    at,
  })
  return {
    chains: network.chains.map(({ name, config }) => {
      const { first, later, missed, unknown, leadMs, cost } = totals.get(config.domainId) ?? NO_COMPARISONS
      return {
        name,
        first: Number(first),
        leadSeconds: first > 0n ? Number(leadMs / first) / 1_000 : undefined,
        cost: `${cost}`,
        later: Number(later),
        missed: Number(missed),
        unknown: Number(unknown),
      }
    }),
    missed: missed.map((one) => ({ ...subjectOf(one), reason: one.reason, detail: one.detail })),
    unknown: unknown.map((one) => ({ ...subjectOf(one), detail: one.detail })),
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
      return dryRunReport(parts, KEPT_COMPARISONS)
    },
  )
}
