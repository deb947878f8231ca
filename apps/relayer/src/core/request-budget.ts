/** Who goes first when an endpoint's rate is too low for all. `tip` is the newest blocks and their checks. */
export const PRIORITIES = ['delivery', 'tip', 'history'] as const
export type Priority = (typeof PRIORITIES)[number]

/** How a request that was sent fared with its endpoint's rate limit. */
export interface Throttling {
  priority: Priority
  waitedSeconds: number
  /** The endpoint refused it for its rate. */
  refused: boolean
}

export interface EndpointBudget {
  host: string
  /** The limit in force in this process. Infinite while there is none. */
  perSecond: number
  queued: Record<Priority, number>
}

/** The rate limits of one chain's RPC endpoints. */
export interface ChainBudget {
  budgets(): EndpointBudget[]
  /** Whether requests have lately had to wait for an endpoint that does answer. */
  isThrottled(): boolean
  /** The part of each configured rate that this process may use, above 0 and up to 1. */
  setShare(share: number): void
}
