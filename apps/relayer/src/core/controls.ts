import type { MatchingList } from '../config/matching-list.ts'
import type { GasRule } from '../config/types.ts'

export interface DenyRule {
  id: string
  matchingList: MatchingList
  note?: string
  createdAt: number
}

/** What the operator has decided at run time. Every replica follows it. */
export interface Controls {
  /** Rises with every change of these controls or of the config's rules. */
  version: number
  /** Domains that nothing is sent to or from. */
  paused: number[]
  deny: DenyRule[]
  /** Tried before the config's `gasPaymentEnforcement`. */
  gasRules: GasRule[]
  /** Names the rules of the configs that are in force. */
  configRules?: string
}

export const NO_CONTROLS: Controls = { version: 0, paused: [], deny: [], gasRules: [] }
