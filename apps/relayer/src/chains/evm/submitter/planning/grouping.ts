import { byteLength } from '@ferry/codec'
import { Urgency } from '../../../../core/record.ts'
import { chunk, chunkByWeight } from '../../../../support/collections.ts'
import type { ReadyRecord } from './ready-record.ts'

export const DEFAULT_BATCH_SIZE = 32
/** Nodes refuse transactions of over 128 KB, and some rollups of over 95 KB. */
const MAX_BATCH_BYTES = 90_000
const BYTES_PER_CALL = 192
/** Old failures that need a call each get only this much of a pass. */
const LONE_RETRIES_PER_PASS = 16

export const needsOwnTransaction = ({ progress: { call, alone } }: ReadyRecord): boolean =>
  Boolean(alone || call.from || call.value || call.minGas)

/** Even sizes, so that no remainder pays for a transaction of its own. */
export function evenly(records: readonly ReadyRecord[], maxSize: number): ReadyRecord[][] {
  return chunk(records, Math.ceil(records.length / Math.ceil(records.length / maxSize)))
}

/** What to try as one transaction each, the most urgent first. Retries never share one with new messages. */
export function groupsOf(records: readonly ReadyRecord[], maxSize: number): ReadyRecord[][] {
  const split = (some: readonly ReadyRecord[], maxLone: number): ReadyRecord[][] => [
    ...evenly(
      some.filter((record) => !needsOwnTransaction(record)),
      maxSize,
    ).flatMap((group) =>
      chunkByWeight(
        group,
        MAX_BATCH_BYTES,
        ({ progress }) => byteLength(progress.call.data) + BYTES_PER_CALL,
      ),
    ),
    ...chunk(some.filter(needsOwnTransaction).slice(0, maxLone), 1),
  ]
  const isRetry = ({ urgency }: ReadyRecord): boolean => urgency === Urgency.retry
  return [
    ...split(
      records.filter((record) => !isRetry(record)),
      records.length,
    ),
    ...split(records.filter(isRetry), LONE_RETRIES_PER_PASS),
  ]
}
