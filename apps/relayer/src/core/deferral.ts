// The two modes in which a deliverable message is not sent at once: standby and dry run.
import type { Config } from '../config/types.ts'
import type { MessageRecord, Signal, Wait } from './record.ts'

export type DeferralSettings = Pick<Config, 'dryRun' | 'deliveryDelaySeconds'>

/** Why a message that passes every check still waits. `cost` is what its delivery would cost now. */
export function deferral(
  { progress }: MessageRecord,
  cost: bigint | undefined,
  { dryRun, deliveryDelaySeconds }: DeferralSettings,
  rulesChange: Signal,
  now: number,
): Wait | undefined {
  const deliverable = {
    at: progress.deliverable?.at ?? now,
    cost: cost === undefined ? undefined : `${cost}`,
  }
  const remainingMs = deliverable.at + deliveryDelaySeconds * 1_000 - now
  if (deliveryDelaySeconds > 0 && remainingMs > 0)
    return {
      reason: 'standing-by',
      detail: `It can be delivered, and another relayer has ${deliveryDelaySeconds} s to do so first.`,
      remedy: 'Ferry delivers it if it is still undelivered after deliveryDelaySeconds.',
      signals: [rulesChange],
      retry: remainingMs,
      deliverable,
    }
  if (!dryRun) return undefined
  return {
    reason: 'dry-run',
    detail: 'It can be delivered, and this is a dry run.',
    remedy: 'It waits for another relayer. Run without --dry-run to have Ferry deliver it.',
    retry: 'rarely',
    deliverable,
  }
}
