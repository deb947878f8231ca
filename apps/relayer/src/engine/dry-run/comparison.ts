import type { Verdict } from '../../core/dry-run.ts'
import { type Change, Urgency } from '../../core/record.ts'
import { systemClock } from '../../support/clock.ts'
import { errorText } from '../../support/text.ts'
import type { EngineParts } from '../engine-parts.ts'
import { type EvidenceParts, EvidenceReader, lastReason } from './evidence.ts'
import { verdictOn, verdictOnReady } from './verdict.ts'

type Parts = EvidenceParts & Pick<EngineParts, 'log' | 'store'>

/** Each holds its record in memory, and the state that it needs is soon pruned. */
const MOST_UNDER_WAY = 2_000

/** Deliveries from before the dry run began, and those that a reorg repeats, say nothing of how Ferry does. */
function isComparable({ state, record }: Change): boolean {
  if (state !== 'delivered' || record.progress.timeline.some((entry) => entry.state === 'delivered'))
    return false
  return record.urgency === Urgency.fresh || lastReason(record) !== undefined
}

/** Notes how Ferry would have done on each message that someone else delivers, until `signal` aborts. */
export function compareDeliveries(parts: Parts, signal: AbortSignal): void {
  const { config, log, network, store } = parts
  const reader = new EvidenceReader(parts, signal)
  let underWay = 0

  async function judge({ record, progress }: Change, noticedAt: number): Promise<Verdict> {
    const { deliverable, hold } = record.progress
    const reason = lastReason(record)
    // Every wait but an outage clears `deliverable`. A park does not.
    if (deliverable && !hold) {
      const { history } = network.chain(record.message.destinationDomain)
      const minedAt = await history.timeOf(progress.delivery?.block ?? 0).catch(() => undefined)
      // A chain's clock may run ahead of ours, but the delivery cannot be later than our sight of it.
      const deliveredAt = Math.min(minedAt ?? noticedAt, noticedAt)
      const delayMs = config.deliveryDelaySeconds * 1_000
      return verdictOnReady(deliverable, {
        wasStandingBy: delayMs > 0 && reason !== 'dry-run',
        delayMs,
        deliveredAt,
      })
    }
    if (underWay > MOST_UNDER_WAY)
      return { outcome: 'unknown', detail: 'More deliveries came at once than Ferry can look into.' }
    return verdictOn(await reader.read(record))
  }

  async function compare(change: Change): Promise<void> {
    const { id, originDomain: origin, destinationDomain: destination } = change.record.message
    const at = systemClock.now()
    underWay++
    const verdict = await judge(change, at).catch(
      (error: unknown): Verdict => ({
        outcome: 'unknown',
        detail: `It could not be looked into: ${errorText(error)}.`,
      }),
    )
    underWay--
    await store.comparisons
      .add({ id, origin, destination, at, ...verdict })
      .catch((error: unknown) =>
        log.warn({ messageId: id }, `A delivery is left out of the dry run: ${errorText(error)}`),
      )
  }

  store.onChange((change) => {
    if (isComparable(change)) void compare(change)
  })
}
