import type { ChainConfig } from '../config/types.ts'
import { rulesChange } from '../core/policy/filters.ts'
import { overBudget, overspendOf, type SpendBudget } from '../core/spend-limit.ts'
import type { EngineParts } from './engine-parts.ts'

/** Only the holder of the submitter's lease spends on a chain, so nothing is spent between its check and its write. */
export function createSpendBudget(
  chain: ChainConfig,
  { store, controls }: Pick<EngineParts, 'store' | 'controls'>,
): SpendBudget {
  const { spendLimit, domainId } = chain
  return {
    async check(planned) {
      const spentToday =
        spendLimit.perDay === undefined ? 0n : await store.costs.spentToday(domainId, Date.now())
      return overspendOf(spendLimit, planned, spentToday)
    },
    wait: (record, overspend) => overBudget(chain, record, overspend, rulesChange(controls()), Date.now()),
  }
}
