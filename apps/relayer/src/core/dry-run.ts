import type { Hex } from '@ferry/codec'

export const OUTCOMES = ['first', 'later', 'missed', 'unknown'] as const

/**
 * How Ferry would have done on a message that someone else delivered. `first` had it ready `leadMs` before the
 * delivery's block, at an estimated `cost` in the destination's smallest unit. `later` would have delivered it too.
 * Of an `unknown` one Ferry cannot tell.
 */
export type Verdict =
  | { outcome: 'first'; leadMs: number; cost: string }
  | { outcome: 'later' }
  | { outcome: 'missed'; reason: string; detail: string }
  | { outcome: 'unknown'; detail: string }

export type Comparison = Verdict & { id: Hex; origin: number; destination: number; at: number }

/** The outcomes whose deliveries are listed one by one. */
export type ListedOutcome = 'missed' | 'unknown'

/** The comparisons for one destination, added up. */
export type ComparisonTotals = Record<(typeof OUTCOMES)[number] | 'leadMs' | 'cost', bigint>
