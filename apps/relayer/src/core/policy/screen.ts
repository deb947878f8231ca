import type { Context } from '../../engine/context.ts'
import type { Change, MessageRecord, Obstacle } from '../record.ts'
import { refusal, rulesChange } from './filters.ts'

const ORPHANED: Obstacle = {
  reason: 'origin-reorg',
  detail: 'A reorg removed it from the origin chain.',
  remedy: 'It goes on by itself if its transaction is mined again.',
}

/** The transition of a message that must not be sent, for a reason that needs no chain to see. */
export function holdback(
  record: MessageRecord,
  { config, store, transitions, network, protocols }: Context,
): Change | undefined {
  if (record.orphaned) return transitions.skipped(record, ORPHANED)
  const controls = store.controls.current
  const signals = [rulesChange(controls)]
  const { protocol, originDomain } = record.message
  const dropped = !protocols.named(protocol)
    ? `The ${protocol} protocol`
    : !network.find(originDomain) && `Its origin, domain ${originDomain},`
  if (dropped) {
    const obstacle = {
      reason: 'not-configured',
      detail: `${dropped} is no longer configured.`,
      remedy: 'Configure it again.',
    }
    return transitions.skipped(record, obstacle, signals)
  }
  const refused = refusal(record.message, config, controls)
  if (!refused) return undefined
  return refused.state === 'skipped'
    ? transitions.skipped(record, refused, signals)
    : transitions.waiting(record, { ...refused, signals, retry: 'never' })
}
