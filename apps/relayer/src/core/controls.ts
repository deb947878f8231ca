import type { MatchingList } from '../config/matching-list.ts'
import type { GasRule } from '../config/types.ts'
import { fingerprint } from '../support/json.ts'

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
  /** When each pause or rule was last set or lifted, so that a restore can tell which decision is newer. */
  decidedAt?: Record<string, number>
  /** Those of `paused` that a restore has added until it has parked its messages, and when. */
  restoring?: { domains: number[]; at: number }
}

export const NO_CONTROLS: Controls = { version: 0, paused: [], deny: [], gasRules: [] }

/** Every replica reads the controls each second. A decision whose time is forgotten can keep a rule, but lift none. */
const REMEMBERED_DECISIONS = 256

/** What a decision is about, as a key of `decidedAt`. */
export const decisionKey = {
  paused: (domain: number): string => `pause:${domain}`,
  deny: ({ id }: DenyRule): string => `deny:${id}`,
  gasRules: (rule: GasRule): string => `gas:${fingerprint(rule)}`,
}

/** Notes when the operator made a decision, unless a later time is known. */
export function decided(controls: Controls, key: string, at: number): Controls {
  const times = { ...controls.decidedAt, [key]: Math.max(at, controls.decidedAt?.[key] ?? 0) }
  const newest = Object.entries(times).sort(([, a], [, b]) => b - a)
  return { ...controls, decidedAt: Object.fromEntries(newest.slice(0, REMEMBERED_DECISIONS)) }
}
