import type { ChainConfig } from '../config/types.ts'
import { rulesChange } from '../core/policy/filters.ts'
import { overBudget, overspendOf, type SpendBudget } from '../core/spend-limit.ts'
import type { EngineParts } from './engine-parts.ts'

const FOLLOW_MS = 1_000

/** Only the holder of the submitter's lease spends on a chain, so nothing is spent between its check and its write. */
export function createSpendBudget(
  chain: ChainConfig,
  { store, controls }: Pick<EngineParts, 'store' | 'controls'>,
): SpendBudget {
  const { spendLimit, domainId } = chain
  return {
    async check(planned) {
      const spentToday =
        spendLimit.perDay === undefined ? 0n : await store.costs.followSpend(domainId, Date.now())
      return overspendOf(spendLimit, planned, spentToday)
    },
    wait: (record, overspend) => overBudget(chain, record, overspend, rulesChange(controls()), Date.now()),
  }
}

/** Keeps the day's count in this process too, lease or no lease, so that it outlives a loss of Redis's data. */
export async function followSpend(
  { name, domainId, spendLimit }: ChainConfig,
  { store, loops }: Pick<EngineParts, 'store' | 'loops'>,
  signal: AbortSignal,
): Promise<void> {
  if (spendLimit.perDay === undefined) return
  const step = (): Promise<number> => store.costs.followSpend(domainId, Date.now()).then(() => FOLLOW_MS)
  await loops.run({ name: 'spend-count', chain: name, signal, step })
}
