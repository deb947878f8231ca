import { type Address, encodeAggregationMetadata } from '@ferry/codec'
import { GAS } from '../../gas.ts'
import { pollByAge, SLOWEST_PICK_UP_MS } from '../../pacing.ts'
import { type Blocked, obstacleOf, type Ready, waiting, withWakes } from '../../reasons.ts'
import type { BuildResult, Wake } from '../../types/results.ts'

const SLOW_CHILD_POLL_MS = 1_000

export interface Child {
  address: Address
  position: number
  moduleType: number | undefined
  /** What it is thought to cost before it is built. */
  expectedGas: number
  /** Absent until its build ends. */
  result?: BuildResult
}

export type ReadyChild = Child & { result: Ready }

export function gasOf(result: Ready): number {
  return result.gas ?? GAS.unknown
}

/** Up to `threshold` children that can go in one transaction: the cheapest, with any that failed a dry run last. */
export function cheapest(children: readonly Child[], threshold: number): ReadyChild[] {
  const ready = children
    .filter((child): child is Child & ReadyChild => child.result?.status === 'ready')
    .sort((a, b) => Number(failedDryRun(a)) - Number(failedDryRun(b)) || gasOf(a.result) - gasOf(b.result))
  const senders = new Set(ready.map(({ result }) => result.sender).filter((sender) => sender !== undefined))
  if (senders.size < 2) return ready.slice(0, threshold)
  // A transaction has one sender, so children that demand different ones exclude each other.
  return [...senders]
    .map((sender) => ready.filter(({ result }) => (result.sender ?? sender) === sender).slice(0, threshold))
    .reduce((best, option) => (option.length > best.length ? option : best))
}

export function failedDryRun({ result }: ReadyChild): boolean {
  return result.doubt !== undefined
}

/** The aggregation's verdict, from its children's. */
export function combine(children: readonly Child[], threshold: number, ageMs?: number): Ready | Blocked {
  const chosen = cheapest(children, threshold)
  if (chosen.length < threshold) return blocked(children, threshold, ageMs)
  const results: Ready[] = chosen.map(({ result }) => result)
  const sender = results.find((result) => result.sender)?.sender
  return {
    status: 'ready',
    metadata: encodeAggregationMetadata(
      children.map((child) => chosen.find((one) => one === child)?.result.metadata),
    ),
    gas: results.reduce<number>((sum, result) => sum + gasOf(result), GAS.call),
    ...(sender && { sender }),
    ...(results.some((result) => result.onlyInProcess) && { onlyInProcess: true }),
    ...(chosen.some(failedDryRun) && { doubt: obstacleOf(blocked(children, threshold, ageMs)) }),
  }
}

/** The aggregation's wait. It has the reason of the child most likely to pass, and the wakes of them all. */
function blocked(children: readonly Child[], threshold: number, ageMs: number | undefined): Blocked {
  const obstacles = children
    .toSorted((a, b) => a.expectedGas - b.expectedGas)
    .flatMap(({ result }) => obstaclesOf(result))
  const permanent = obstacles.filter(({ status }) => status === 'impossible')
  const temporary = obstacles.filter(({ status }) => status === 'waiting')
  const status = children.length - permanent.length < threshold ? 'impossible' : 'waiting'

  const wakes: Wake[] = [
    ...temporary.flatMap((obstacle) => obstacle.wakes),
    // While other children can still pass, one that never will is no cause to keep retrying.
    ...permanent
      .flatMap((obstacle) => obstacle.wakes)
      .filter(({ on }) => status === 'impossible' || on !== 'backoff'),
  ]
  if (children.some(({ result }) => !result))
    wakes.push(pollByAge(ageMs, SLOW_CHILD_POLL_MS, SLOWEST_PICK_UP_MS))
  if (wakes.length === 0) wakes.push({ on: 'backoff' })

  const lead =
    (status === 'impossible' ? permanent : temporary).toSorted(
      (a, b) => onlyBacksOff(a) - onlyBacksOff(b),
    )[0] ??
    waiting(
      'awaiting-modules',
      `Fewer than ${threshold} of the aggregation’s modules can pass together.`,
      'More of its modules must answer and pass.',
      [],
    )
  return withWakes({ ...obstacleOf(lead), status, wakes: [] }, wakes)
}

/** For sorting: a wait that an event will end tells the operator more than one that is only retried. */
function onlyBacksOff({ wakes }: Blocked): number {
  return Number(wakes.every(({ on }) => on === 'backoff'))
}

function obstaclesOf(result: BuildResult | undefined): Blocked[] {
  if (result?.status === 'ready') return result.doubt ? [{ status: 'waiting', ...result.doubt }] : []
  return result ? [result] : []
}
