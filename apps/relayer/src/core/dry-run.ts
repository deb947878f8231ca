import type { Hex } from '@ferry/codec'

/** How Ferry would have done on a message that someone else delivered. */
export type Comparison = {
  id: Hex
  origin: number
  destination: number
  at: number
} /** Ferry had it ready `leadMs` before the delivery's block. `cost` is its estimate, in the destination's smallest unit. */ & (
  | { outcome: 'first'; leadMs: number; cost: string }
  /** Ferry would have delivered it, but the other relayer was quicker. */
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
