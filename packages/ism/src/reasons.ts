import type { IsmId } from './types/readers.ts'
import type { Obstacle, Verdict, Wake } from './types/results.ts'

export const REASON_CODES = [
  'awaiting-signatures',
  'awaiting-leaf',
  'awaiting-tree',
  'root-mismatch',
  'validator-reorg',
  'invalid-threshold',
  'no-route',
  'awaiting-modules',
  'ism-paused',
  'ism-rejects',
  'untrusted-relayer',
  'rate-limited',
  'timelocked',
  'awaiting-bridge',
  'gateway-pending',
  'gateway-busy',
  'gateway-failed',
  'gateway-refused',
  'unknown-module-type',
  'ism-unreadable',
  'ism-cycle',
  'ism-too-deep',
  'ism-too-large',
  'plugin-failed',
] as const

export type ReasonCode = (typeof REASON_CODES)[number]
export type Ready = Extract<Verdict, { status: 'ready' }>
export type Blocked = Exclude<Verdict, Ready>

export const BACKOFF: Wake = { on: 'backoff' }

export function waiting(reason: ReasonCode, detail: string, remedy: string, wakes: Wake[]): Blocked {
  return { status: 'waiting', reason, detail, remedy, wakes }
}

export function impossible(
  reason: ReasonCode,
  detail: string,
  remedy: string,
  wakes: Wake[] = [BACKOFF],
): Blocked {
  return { status: 'impossible', reason, detail, remedy, wakes }
}

export function ismUnreadable(ism: IsmId, method: string, problem: string, wakes?: Wake[]): Blocked {
  const remedy = 'The recipient must name a deployed, working ISM.'
  return impossible('ism-unreadable', `${method}() of ISM ${ism} ${problem}.`, remedy, wakes)
}

export function obstacleOf({ reason, detail, remedy, wakes }: Obstacle): Obstacle {
  return { reason, detail, remedy, wakes }
}

/** Adds wakes, leaving out those that the obstacle already has. */
export function withWakes<T extends Obstacle>(obstacle: T, more: readonly Wake[]): T {
  const distinct = new Map([...obstacle.wakes, ...more].map((wake) => [JSON.stringify(wake), wake]))
  return { ...obstacle, wakes: [...distinct.values()] }
}
