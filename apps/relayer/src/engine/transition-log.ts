import { idsOf } from '../core/chain-ids.ts'
import type { Change } from '../core/record.ts'
import type { EngineParts } from './engine-parts.ts'

type LogParts = Pick<EngineParts, 'log' | 'network'>

/** One line per transition. By default only those show that an operator would look for. */
export function logTransition({ record, state, reason, progress }: Change, { log, network }: LogParts): void {
  const isNews = record.progress.timeline.at(-1)?.reason !== reason
  const troubled = state === 'waiting' && progress.retries > record.progress.retries && isNews
  const ours = state === 'delivered' && progress.delivery?.by === 'ferry'
  const level = state === 'parked' ? 'warn' : ours || troubled ? 'info' : 'debug'
  if (!log.isLevelEnabled(level)) return
  const { id, originDomain, destinationDomain } = record.message
  const route = { origin: network.nameOf(originDomain), destination: network.nameOf(destinationDomain) }
  const transaction = progress.delivery?.transaction
  const fields = {
    messageId: id,
    ...route,
    state,
    reason,
    detail: progress.detail,
    transaction: transaction && idsOf(network, destinationDomain).showTransaction(transaction),
  }
  log[level](fields, `Message ${state}`)
}
