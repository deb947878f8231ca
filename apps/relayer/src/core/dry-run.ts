import type { Hex } from '@ferry/codec'

interface Compared {
  id: Hex
  origin: number
  destination: number
  at: number
}

/**
 * How Ferry would have done on a message that someone else delivered. `first` had it ready `leadMs` before the
 * delivery's block, at an estimated `cost` in the destination's smallest unit. `later` would have delivered it too.
 */
export type Comparison = Compared &
  (
    | { outcome: 'first'; leadMs: number; cost: string }
    | { outcome: 'later' }
    | { outcome: 'missed'; reason: string; detail: string }
  )

export type Missed = Extract<Comparison, { outcome: 'missed' }>

/** The comparisons for one destination, added up. */
export interface ComparisonTotals {
  first: bigint
  later: bigint
  missed: bigint
  leadMs: bigint
  cost: bigint
}
