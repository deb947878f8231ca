import { savedRecord, withoutRestorePause } from '../../../core/backup.ts'
import { UNRELAYED } from '../../../core/record.ts'
import { DAY_MS, dayOf } from '../../../core/sending/costs.ts'
import { slotKey } from '../../../core/sending/transaction.ts'
import { valueLimit } from '../../../protocols/layerzero/budget.ts'
import type { Store } from '../../../store/store.ts'
import type { Backup } from './file.ts'

/** Reads what the chains cannot give back. `undefined` when Redis has no data of Ferry's. */
export async function readBackup(store: Store, now: number): Promise<Backup | undefined> {
  const chains = await store.backup.chains()
  if (chains.length === 0) return undefined
  // An earlier restore may have brought messages for a chain that this Redis has never relayed.
  const destinations = (await store.messages.counts()).map(({ destination }) => destination)
  const domains = [...new Set([...chains.map(({ domainId }) => domainId), ...destinations])].filter(
    (domain) => domain !== UNRELAYED,
  )
  // A restore takes a Redis that has the newest of these entries to have these controls too, so they are read in turn.
  const { version, paused, deny, gasRules, decidedAt } = withoutRestorePause(await store.controls.refresh())
  const audit = await store.audit.all()

  const parked: Backup['parked'] = []
  for await (const records of store.messages.scan(domains, ['parked', 'pending', 'waiting', 'skipped']))
    parked.push(...records.flatMap((record) => savedRecord(record) ?? []))

  const money: Pick<Backup, 'reservations' | 'counts' | 'valueClaims'> = {
    reservations: [],
    counts: [],
    valueClaims: [],
  }
  for (const destination of domains) {
    // Before the count, so that a transaction which is booked meanwhile is in one of the two.
    for (const transaction of await store.lanes(destination).transactions()) {
      // The first release kept no reservations.
      const { mined, maxCost = '0', messages } = transaction
      if (mined) continue
      const slot = slotKey(transaction)
      money.reservations.push({
        destination,
        slot,
        maxCost: BigInt(maxCost),
        messages: messages.map(({ id }) => id),
      })
    }
    for (const at of [now - DAY_MS, now, now + DAY_MS]) {
      const count = await store.backup.count(destination, dayOf(at))
      if (count.shares.length > 0) money.counts.push(count)
    }
    for (const claim of await store.limiter.claims(valueLimit(destination)))
      money.valueClaims.push({ destination, ...claim })
  }
  const costs = await store.backup.costs(now)
  const income = await store.income.saved()
  const controls = { version, paused, deny, gasRules, decidedAt }
  return {
    createdAt: now,
    chains,
    lineage: store.backup.lineage,
    controls,
    parked,
    audit,
    costs,
    income,
    ...money,
  }
}
