import type { ChainDriver } from '../../core/chain-driver.ts'
import type { MessageRecord } from '../../core/record.ts'
import { slotKey } from '../../core/sending/transaction.ts'
import { systemClock } from '../../support/clock.ts'
import type { EngineParts } from '../engine-parts.ts'

const SWEEP_MS = 10_000

type SweepParts = Pick<EngineParts, 'log' | 'store' | 'transitions'>

/**
 * Prepares messages again that are `submitted` in a transaction which is no longer stored, since nothing would follow
 * them. Returns how long to pause.
 */
export async function reopenWithoutTransaction(
  { name, config: { domainId } }: Pick<ChainDriver, 'name' | 'config'>,
  { log, store, transitions }: SweepParts,
): Promise<number> {
  if ((await store.messages.size([domainId], 'submitted')) === 0) return SWEEP_MS
  const old: MessageRecord[] = []
  for await (const records of store.messages.scan([domainId], ['submitted']))
    old.push(
      ...records.filter(({ state, since }) => state === 'submitted' && systemClock.now() - since >= SWEEP_MS),
    )
  if (old.length === 0) return SWEEP_MS
  // Read after the records. If a transaction has ended in between, its records have changed, and refuse this write.
  const stored = new Set((await store.lanes(domainId).slots()).map(slotKey))
  const lost = old.filter(({ progress: { slot } }) => !slot || !stored.has(slotKey(slot)))
  const written = await store.messages.write(lost.map((record) => transitions.pending(record, 'submitter')))
  if (written.length > 0)
    log.warn(
      { chain: name },
      `${written.length} messages have lost their transaction. They are prepared again.`,
    )
  return SWEEP_MS
}
