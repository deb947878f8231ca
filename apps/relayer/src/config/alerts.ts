// The conditions that webhooks report. test/deploy/alerts.test.ts holds Prometheus's rules to these names and figures.

const MINUTE_MS = 60_000
const HOUR_MS = 60 * MINUTE_MS

export type Severity = 'critical' | 'warning'

export interface Alert {
  severity: Severity
  /** How long it must last before it is reported: a rule's `for`. */
  holdMs: number
  /** A break this short does not end it. */
  gapMs?: number
}

const alerts = {
  FerryBalanceLow: { severity: 'warning', holdMs: 10 * MINUTE_MS },
  FerrySignerBlocked: { severity: 'critical', holdMs: 5 * MINUTE_MS },
  FerryDestinationStalled: { severity: 'critical', holdMs: 3 * MINUTE_MS },
  FerryChainUnreachable: { severity: 'critical', holdMs: 5 * MINUTE_MS },
  FerryChainFrozen: { severity: 'critical', holdMs: 5 * MINUTE_MS },
  FerryBudgetNearlySpent: { severity: 'warning', holdMs: MINUTE_MS },
  // No metric has a set's threshold, so Prometheus has no such rule.
  FerryQuorumAtRisk: { severity: 'warning', holdMs: 10 * MINUTE_MS },
  FerryValidatorsStalled: { severity: 'critical', holdMs: 10 * MINUTE_MS },
  FerryValidatorReorgFlag: { severity: 'critical', holdMs: 0 },
  // A waiting message is pending for a moment at each attempt.
  FerryAppMessagesWaiting: { severity: 'warning', holdMs: 20 * MINUTE_MS, gapMs: 2 * MINUTE_MS },
  FerryAppMessagesParked: { severity: 'warning', holdMs: 5 * MINUTE_MS },
  FerryRedisDown: { severity: 'critical', holdMs: MINUTE_MS },
} as const

export type AlertType = keyof typeof alerts

export const ALERTS: Readonly<Record<AlertType, Alert>> = alerts
export const ALERT_TYPES = Object.keys(ALERTS) as AlertType[]

/** A burst lowers the runway for a while, so one that is `low` must hold for longer. One that is `urgent` cannot wait. */
export const RUNWAY = { urgentMs: 2 * HOUR_MS, lowMs: 48 * HOUR_MS, lowExtraHoldMs: 50 * MINUTE_MS }

/** Of `spendLimit.perDay`. */
export const NEARLY_SPENT = 0.8

/** Younger messages come and go on any busy route. */
export const LONG_WAIT_MS = 10 * MINUTE_MS

/** Waits that the config asks for, which need no person. */
export const INTENDED_WAITS: readonly string[] = ['dry-run', 'standing-by']
