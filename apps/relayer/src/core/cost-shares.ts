import { sum } from '../support/numbers.ts'
import type { Spend } from './record.ts'

export interface BatchItem {
  /** What the simulation said that it would use. With 0, it pays nothing. */
  gas: number
  failed: boolean
}

/**
 * Splits a transaction's cost by simulated gas. When some calls failed and the transaction used more than was
 * simulated, those calls did, so they pay for it. The shares add up to exactly the whole.
 */
export function splitCost(items: readonly BatchItem[], gasUsed: number, cost: bigint): Spend[] {
  const simulated = sum(items.map(({ gas }) => gas))
  if (simulated === 0 && items.length > 0)
    return splitCost(
      items.map((item) => ({ ...item, gas: 1 })),
      gasUsed,
      cost,
    )
  const ofFailures = sum(items.map(({ gas, failed }) => (failed ? gas : 0)))
  const excess = ofFailures > 0 ? Math.max(0, gasUsed - simulated) : 0
  const last = items.findLastIndex(({ gas }) => gas > 0)
  const left = { gas: gasUsed, wei: cost }
  return items.map(({ gas: weight, failed }, index) => {
    const exact = ((gasUsed - excess) * weight) / simulated + (failed ? (excess * weight) / ofFailures : 0)
    const isLast = index === last
    const gas = isLast ? left.gas : Math.floor(exact)
    const wei = isLast ? left.wei : (cost * BigInt(gas)) / BigInt(gasUsed || 1)
    left.gas -= gas
    left.wei -= wei
    return { gas, wei: `${wei}` }
  })
}
