import { REASON_CODES } from '@ferry/ism'
import type { Comparison } from '../../core/dry-run.ts'
import { type Change, type MessageRecord, Urgency } from '../../core/record.ts'
import { systemClock } from '../../support/clock.ts'
import { errorText } from '../../support/text.ts'
import type { EngineParts } from '../engine-parts.ts'

type Parts = Pick<EngineParts, 'config' | 'log' | 'network' | 'protocols' | 'store'>

/** Why the message last waited; `undefined` if it never did. */
const lastReason = ({ progress }: MessageRecord): string | undefined =>
  progress.timeline.findLast(({ reason }) => reason !== undefined)?.reason

/** Deliveries from before the dry run began, and those that a reorg repeats, say nothing of how Ferry does. */
function isComparable({ state, record }: Change): boolean {
  if (state !== 'delivered' || record.progress.timeline.some((entry) => entry.state === 'delivered'))
    return false
  return record.urgency === Urgency.fresh || lastReason(record) !== undefined
}

/** What would have held a message that was not ready in time. Nothing did, if its ISM and its payment pass by now. */
async function obstacleOf(
  record: MessageRecord,
  { protocols }: Parts,
): Promise<{ reason: string; detail: string } | undefined> {
  const protocol = protocols.of(record)
  const reason = lastReason(record)
  const stored = reason === undefined ? undefined : { reason, detail: record.progress.detail ?? '' }
  if (stored && !(REASON_CODES as readonly string[]).includes(stored.reason)) return stored
  const { tree } = await protocol.prepare(record, 'survey')
  if (tree && tree.status !== 'ready')
    return { reason: reason ?? 'ism-rejects', detail: tree.detail ?? stored?.detail ?? '' }
  return protocol.judgeGas(record, 0)
}

/** Rejects when a request fails: a delivery that cannot be judged is not a miss. */
async function compare({ record, progress }: Change, parts: Parts): Promise<Comparison> {
  const { id, originDomain: origin, destinationDomain: destination } = record.message
  const noticedAt = systemClock.now()
  const subject = { id, origin, destination, at: noticedAt }
  const { deliverable } = record.progress
  if (deliverable && lastReason(record) === 'dry-run') {
    const { history } = parts.network.chain(destination)
    const minedAt = await history.timeOf(progress.delivery?.block ?? 0).catch(() => undefined)
    const sendableAt = deliverable.at + parts.config.deliveryDelaySeconds * 1_000
    // A chain's clock may run ahead of ours, but the delivery cannot be later than our sight of it.
    const leadMs = Math.max(0, Math.min(minedAt ?? noticedAt, noticedAt) - sendableAt)
    return { ...subject, outcome: 'first', leadMs, cost: deliverable.cost ?? '0' }
  }
  const obstacle = await obstacleOf(record, parts)
  if (!obstacle) return { ...subject, outcome: 'later' }
  return { ...subject, outcome: 'missed', reason: obstacle.reason, detail: obstacle.detail }
}

/** Notes how Ferry would have done on each message that someone else delivers. */
export function compareDeliveries(parts: Parts): void {
  parts.store.onChange((change) => {
    if (!isComparable(change)) return
    compare(change, parts)
      .then((comparison) => parts.store.comparisons.add(comparison))
      .catch((error: unknown) =>
        parts.log.warn(
          { messageId: change.record.message.id },
          `A delivery is left out of the dry run: ${errorText(error)}`,
        ),
      )
  })
}
