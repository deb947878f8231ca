import { isDeepStrictEqual } from 'node:util'
import type { Hex } from 'viem'
import {
  mergeControls,
  mergeParked,
  type SavedRecord,
  type Share,
  withoutRestorePause,
  withRestorePause,
} from '../../../core/backup.ts'
import type { Controls } from '../../../core/controls.ts'
import { DAY_MS, dayOf } from '../../../core/sending/costs.ts'
import { slotKey } from '../../../core/sending/transaction.ts'
import type { Transitions } from '../../../core/transitions.ts'
import { valueLimit } from '../../../protocols/layerzero/budget.ts'
import { HttpError } from '../../../server/api/errors.ts'
import { withinRuleLimits } from '../../../server/api/matching-lists.ts'
import { PAGE } from '../../../store/database.ts'
import type { Store } from '../../../store/store.ts'
import { chunk, groupBy } from '../../../support/collections.ts'
import { StartError } from '../../../support/exit.ts'
import type { Backup } from './file.ts'

/** What a restore has changed. */
export interface Restored {
  controls: boolean
  parked: {
    restored: number
    /** They were parked already, or have been unparked since the backup. */
    unchanged: number
    /** Redis has them as sent or delivered, though nobody unparked them. */
    sent: Hex[]
  }
  counts: { day: string; destination: number; added: string }[]
  valueClaims: number
  costDays: number
  auditEntries: number
}

function mergedControls(stored: Controls, backup: Backup): Controls {
  try {
    return withinRuleLimits(mergeControls(stored, backup.controls))
  } catch (error) {
    if (!(error instanceof HttpError)) throw error
    throw new StartError([`The file’s rules and those in Redis do not fit together. ${error.message}`])
  }
}

async function restoreParked(
  store: Store,
  saved: readonly SavedRecord[],
  transitions: Transitions,
): Promise<Restored['parked']> {
  const result: Restored['parked'] = { restored: 0, unchanged: 0, sent: [] }
  // A running relayer may index or move a record between the read and the write. It is then merged again.
  for (let page of chunk(saved, PAGE))
    while (page.length > 0) {
      const records = await store.messages.getMany(page.map(({ message }) => message.id))
      const stored = new Map(records.map((record) => [record.message.id, record]))
      const merges = page.map((one) => ({
        one,
        ...mergeParked(stored.get(one.message.id), one, transitions),
      }))
      const changed = await store.messages.write(
        merges.flatMap((merge) => (merge.action === 'park' ? merge.change : [])),
      )
      const added = await store.backup.addParked(
        merges.flatMap((merge) => (merge.action === 'add' ? merge.record : [])),
      )
      const written = new Set(
        [...changed.map(({ record }) => record), ...added].map(({ message }) => message.id),
      )
      result.restored += written.size
      page = []
      for (const merge of merges) {
        const { id } = merge.one.message
        if (merge.action !== 'none') page.push(...(written.has(id) ? [] : [merge.one]))
        else if (merge.because === 'sent') result.sent.push(id)
        else result.unchanged++
      }
    }
  return result
}

/** A transaction that was out, and that Redis neither follows nor has booked, counts at the most that it can have cost. */
async function lostReservations(
  store: Store,
  { reservations, createdAt }: Backup,
): Promise<Backup['counts']> {
  const counts: Backup['counts'] = []
  for (const [destination, saved] of groupBy(reservations, (one) => one.destination)) {
    const followed = new Set((await store.lanes(destination).slots()).map(slotKey))
    const shares: Share[] = []
    for (const { slot, maxCost, messages } of saved.filter(({ slot }) => !followed.has(slot))) {
      const records = await store.messages.getMany(messages)
      if (!records.some(({ progress }) => progress.delivery?.by === 'ferry'))
        shares.push({ writer: `reserved:${slot}`, name: 'spent', row: '', booked: maxCost, refunded: 0n })
    }
    counts.push({ day: dayOf(createdAt), destination, shares })
  }
  return counts
}

async function restoreCounts(store: Store, backup: Backup, now: number): Promise<Restored['counts']> {
  const all = [...backup.counts, ...(await lostReservations(store, backup))].filter(
    ({ day }) => day >= dayOf(now - DAY_MS),
  )
  const raised: Restored['counts'] = []
  for (const parts of groupBy(all, ({ day, destination }) => `${day} ${destination}`).values()) {
    const count = { ...(parts[0] as Backup['counts'][number]), shares: parts.flatMap(({ shares }) => shares) }
    const added = await store.backup.restoreCount(count)
    if (added > 0n) raised.push({ day: count.day, destination: count.destination, added: `${added}` })
  }
  return raised
}

/**
 * Merges a backup into Redis, beginning with what keeps a relayer from sending. Every write can be repeated, so a
 * restore that stops halfway is finished by another. `begin` runs before the first, once nothing can refuse the file.
 */
export async function restoreBackup(
  store: Store,
  backup: Backup,
  { now, transitions, begin }: { now: number; transitions: Transitions; begin(): Promise<void> },
): Promise<Restored> {
  const logged = new Set((await store.audit.all()).map(({ id }) => id))
  const stored = withoutRestorePause(await store.controls.refresh())
  // An earlier release notes no time of a decision, but its log shows that Redis has seen all of those in the file.
  const isAhead = stored.version >= backup.controls.version && logged.has(backup.audit[0]?.id ?? '')
  const controls = !isAhead && !isDeepStrictEqual(mergedControls(stored, backup), stored)
  await begin()
  const destinations = backup.parked.map(({ message }) => message.destinationDomain)
  if (controls || (!isAhead && destinations.length > 0))
    await store.controls.update((latest) =>
      withRestorePause(mergedControls(withoutRestorePause(latest), backup), destinations, now),
    )
  const parked = await restoreParked(store, backup.parked, transitions)
  const counts = await restoreCounts(store, backup, now)
  if ((await store.controls.refresh()).restoring) await store.controls.update(withoutRestorePause)

  let valueClaims = 0
  const inWindow = backup.valueClaims.filter(({ at }) => at > now - DAY_MS)
  for (const [destination, claims] of groupBy(inWindow, (claim) => claim.destination))
    valueClaims += await store.limiter.restoreClaims(valueLimit(destination), claims, DAY_MS)
  let costDays = 0
  for (const day of backup.costs) if (await store.backup.restoreCosts(day, backup)) costDays++
  await store.income.restore(backup.income)
  const auditEntries = await store.audit.restore(backup.audit.filter(({ id }) => !logged.has(id)))
  return { controls, parked, counts, valueClaims, costDays, auditEntries }
}
