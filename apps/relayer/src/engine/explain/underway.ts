import type { MessageRecord, Obstacle } from '../../core/record.ts'
import type { SubmitterStatus } from '../../core/stores.ts'

/** A submitter publishes its status every second. */
const SUBMITTER_SILENCE_MS = 15_000
const WORKER_PATIENCE_MS = 60_000

type Words = Pick<Obstacle, 'detail' | 'remedy'>

function pending({ since }: MessageRecord, destination: string, now: number): Words {
  const detail = 'It is in line to be prepared.'
  if (now - since < WORKER_PATIENCE_MS)
    return { detail, remedy: 'Nothing is needed: a worker takes it next.' }
  return { detail, remedy: `Check that a replica with the worker role runs, and can reach ${destination}.` }
}

/** What holds a message that has no reason, because it is on its way. `undefined` in any other state. */
export function underway(
  record: MessageRecord,
  destination: string,
  submitter: SubmitterStatus | undefined,
  now: number,
): Words | undefined {
  if (record.state === 'pending') return pending(record, destination, now)
  if (record.state !== 'ready' && record.state !== 'submitted') return undefined
  if (!submitter || now - submitter.updatedAt > SUBMITTER_SILENCE_MS)
    return {
      detail: `No submitter is at work on ${destination}.`,
      remedy: `Run a replica with the submitter role, and check that it can reach ${destination}.`,
    }

  const { slot, call } = record.progress
  const only = slot?.signer ?? call?.from
  const lanes = submitter.lanes.filter(({ signer }) => only === undefined || signer === only)
  const [lane] = lanes
  if (lane && lanes.every(({ problem }) => problem))
    return {
      detail: `Signer ${lane.signer} cannot send: ${lane.problem}.`,
      remedy: `Put that signer right on ${destination}; the message then goes by itself.`,
    }
  const { stall } = submitter
  if (stall)
    return { detail: `Delivery to ${destination} has stalled. ${stall.detail}`, remedy: stall.remedy }
  if (!slot)
    return {
      detail: 'It is in line for the next transaction.',
      remedy: 'Nothing is needed: it is sent next.',
    }
  if (submitter.transactionsExpire)
    return {
      detail: 'Its transaction has been sent, and has not delivered it yet.',
      remedy: 'Nothing is needed: Ferry keeps broadcasting it, and signs another if it fails or expires.',
    }
  const ahead = slot.nonce - (lane?.minedNonce ?? slot.nonce)
  const place = ahead > 0 ? `, behind ${ahead} more of that signer’s` : ''
  return {
    detail: `Its transaction, nonce ${slot.nonce} of ${slot.signer}, is not mined yet${place}.`,
    remedy: `${destination} must mine it; Ferry raises its fee as far as transactionOverrides allow.`,
  }
}
