// What a restore changes, given what Redis has. Each merge changes nothing the second time.
import { groupBy } from '../support/collections.ts'
import { bigMax, bigMin, bigSum } from '../support/numbers.ts'
import { type Controls, decided, decisionKey } from './controls.ts'
import {
  type Change,
  type MessageRecord,
  newRecord,
  type Obstacle,
  OPERATOR_HOLD,
  type Progress,
  type Spend,
} from './record.ts'
import type { Transitions } from './transitions.ts'

/** What one writer has added to one sum, and taken back. Both only rise, so of two copies the higher is right. */
export interface Share {
  writer: string
  name: string
  row: string
  booked: bigint
  refunded: bigint
}

/** A record that a hold keeps back. It is saved whole, since the history that a new index reads may not reach it. */
export interface SavedRecord
  extends Pick<MessageRecord, 'message' | 'app' | 'seenAt' | 'orphaned' | 'facts'> {
  progress: Pick<Progress, 'retries' | 'paidFailures' | 'spent' | 'timeline'> & { hold: Obstacle }
}

/** The newer decision about each pause and rule stands. Where the times cannot tell, what either side has stays. */
export function mergeControls(stored: Controls, saved: Controls): Controls {
  const timeIn = ({ decidedAt }: Controls, key: string): number => decidedAt?.[key] ?? 0
  function merge<T>(ours: T[], theirs: T[], keyOf: (item: T) => string): { kept: T[]; added: T[] } {
    const [ourKeys, theirKeys] = [new Set(ours.map(keyOf)), new Set(theirs.map(keyOf))]
    const isKept = (key: string): boolean =>
      theirKeys.has(key) || timeIn(stored, key) === 0 || timeIn(stored, key) >= timeIn(saved, key)
    const isAdded = (key: string): boolean => !ourKeys.has(key) && timeIn(saved, key) >= timeIn(stored, key)
    return {
      kept: ours.filter((item) => isKept(keyOf(item))),
      added: theirs.filter((item) => isAdded(keyOf(item))),
    }
  }
  const paused = merge(stored.paused, saved.paused, decisionKey.paused)
  const deny = merge(stored.deny, saved.deny, decisionKey.deny)
  const gas = merge(stored.gasRules, saved.gasRules, decisionKey.gasRules)
  // The first gas rule that matches decides, and the newest is first.
  const newestKept = Math.max(0, ...gas.kept.map((rule) => timeIn(stored, decisionKey.gasRules(rule))))
  const newer = gas.added.filter((rule) => timeIn(saved, decisionKey.gasRules(rule)) > newestKept)
  const merged: Controls = {
    ...stored,
    // A replica that remembers a higher version would take the merged controls for old ones, and replace them.
    version: Math.max(stored.version, saved.version),
    paused: [...paused.kept, ...paused.added],
    deny: [...deny.kept, ...deny.added].sort((a, b) => a.createdAt - b.createdAt),
    gasRules: [...newer, ...gas.kept, ...gas.added.filter((rule) => !newer.includes(rule))],
  }
  return Object.entries(saved.decidedAt ?? {}).reduce((all, [key, at]) => decided(all, key, at), merged)
}

/** Pauses destinations for a restore, so that one which is slow or killed lets none of its parked messages through. */
export function withRestorePause(controls: Controls, destinations: readonly number[], now: number): Controls {
  const domains = [...new Set(destinations)].filter((domain) => !controls.paused.includes(domain))
  if (domains.length === 0) return controls
  // An earlier decision may have been timed by a clock that was ahead.
  const at = Math.max(now, ...Object.values(controls.decidedAt ?? {}))
  return { ...controls, paused: [...controls.paused, ...domains], restoring: { domains, at } }
}

/** A pause that an operator has set meanwhile stays. */
export function withoutRestorePause({ restoring, ...controls }: Controls): Controls {
  const isLifted = (domain: number): boolean =>
    restoring?.domains.includes(domain) === true &&
    (controls.decidedAt?.[decisionKey.paused(domain)] ?? 0) <= restoring.at
  return { ...controls, paused: controls.paused.filter((domain) => !isLifted(domain)) }
}

/** The writer of what an earlier release booked, as Redis holds it. */
export const NO_WRITER = ''

export const withWriter = (shares: readonly Share[], writer: string): Share[] =>
  shares.map((share) => (share.writer === NO_WRITER ? { ...share, writer } : share))

const sumOf = ({ name, row }: Share): string => `${name}|${row}`

/**
 * What must be added to `stored` for it to hold all of `saved`. A refund is taken only as far as the bookings that are
 * added with it, and comes after them. So no sum falls, even if the writes stop halfway.
 */
export function missingShares(stored: readonly Share[], saved: readonly Share[]): Share[] {
  const keyOf = (share: Share): string => `${share.writer}|${sumOf(share)}`
  const ours = groupBy(stored, keyOf)
  const gaps = [...groupBy(saved, keyOf)].map(([key, theirs]): Share => {
    const gap = (side: 'booked' | 'refunded'): bigint =>
      bigMax(
        0n,
        bigSum(theirs.map((share) => share[side])) -
          bigSum((ours.get(key) ?? []).map((share) => share[side])),
      )
    return { ...(theirs[0] as Share), booked: gap('booked'), refunded: gap('refunded') }
  })
  return [...groupBy(gaps, sumOf).values()]
    .flatMap((ofSum) => {
      let room = bigSum(ofSum.map(({ booked }) => booked))
      const refunds = ofSum.map((gap) => {
        const refunded = bigMin(gap.refunded, room)
        room -= refunded
        return { ...gap, booked: 0n, refunded }
      })
      return [...ofSum.map((gap) => ({ ...gap, refunded: 0n })), ...refunds]
    })
    .filter(({ booked, refunded }) => booked + refunded > 0n)
}

/** `undefined` for a record that no hold keeps back. A pause or a deny rule may have moved a held one to another state. */
export function savedRecord({
  message,
  app,
  seenAt,
  orphaned,
  facts,
  progress,
}: MessageRecord): SavedRecord | undefined {
  const { hold, retries, paidFailures, spent, timeline, slot, delivery } = progress
  if (!hold || slot || delivery) return undefined
  return { message, app, seenAt, orphaned, facts, progress: { hold, retries, paidFailures, spent, timeline } }
}

export type ParkedMerge =
  | { action: 'add'; record: MessageRecord }
  | { action: 'park'; change: Change }
  | { action: 'none'; because: 'parked' | 'unparked' | 'sent' }

function wasUnparked({ progress: saved }: SavedRecord, { progress }: MessageRecord): boolean {
  const parkedAt = saved.timeline.findLast(({ state }) => state === 'parked')?.at ?? 0
  // A change of settings may release a message that ran out of retries, which says nothing of an operator's hold.
  const counts = (reason: string | undefined): boolean =>
    saved.hold.reason !== OPERATOR_HOLD || reason === OPERATOR_HOLD
  const isHeld = progress.hold !== undefined && counts(progress.hold.reason)
  return (
    !isHeld &&
    progress.timeline.some(({ state, reason, at }) => state === 'parked' && counts(reason) && at >= parkedAt)
  )
}

/** A record that was indexed anew has counted only what was spent since. */
function spentOn(saved: SavedRecord, stored: MessageRecord): Spend {
  const [before, now] = [saved.progress.spent, stored.progress.spent]
  if (saved.seenAt === stored.seenAt) return BigInt(before.wei) > BigInt(now.wei) ? before : now
  const wei = `${BigInt(before.wei) + BigInt(now.wei)}`
  return { gas: before.gas + now.gas, wei, estimated: before.estimated ?? now.estimated }
}

export function mergeParked(
  stored: MessageRecord | undefined,
  saved: SavedRecord,
  transitions: Transitions,
): ParkedMerge {
  const { hold } = saved.progress
  // The index replaces the record of a message whose destination is not relayed, once it is.
  if (!stored || stored.reason === 'destination-not-relayed') {
    const record = { ...newRecord(saved.message, saved.facts, saved.seenAt), ...saved }
    const { state, reason, progress } = transitions.parked(record, hold)
    return { action: 'add', record: { ...record, state, reason, progress } }
  }
  if (wasUnparked(saved, stored)) return { action: 'none', because: 'unparked' }
  if (['submitted', 'delivered', 'final'].includes(stored.state)) return { action: 'none', because: 'sent' }
  const held = stored.progress.hold
  if (held && (held.reason === OPERATOR_HOLD || hold.reason !== OPERATOR_HOLD))
    return { action: 'none', because: 'parked' }
  const progress = { ...stored.progress, spent: spentOn(saved, stored) }
  return { action: 'park', change: transitions.parked({ ...stored, progress }, hold) }
}
