import type { Network } from '../../core/network.ts'
import type { MessageRecord } from '../../core/record.ts'
import type { MessageSummary } from './explanation.ts'

export function summarize(record: MessageRecord, network: Pick<Network, 'nameOf' | 'find'>): MessageSummary {
  const { message, app, state, reason, seenAt, since, progress } = record
  const { id, protocol, originDomain, destinationDomain, nonce, sender, recipient } = message
  const { detail, remedy, retries, nextAttemptAt, slot, delivery, spent } = progress
  // A wake leaves the last wait's words in the record.
  const from = network.find(originDomain)?.ids
  const to = network.find(destinationDomain)?.ids
  const why = reason === undefined ? {} : { reason, detail, remedy, nextAttemptAt }
  return {
    id,
    protocol,
    origin: network.nameOf(originDomain),
    destination: network.nameOf(destinationDomain),
    originDomain,
    destinationDomain,
    nonce,
    sender: from?.showAccount(sender) ?? sender,
    recipient: to?.showAccount(recipient) ?? recipient,
    originTransaction: from?.showTransaction(message.transaction) ?? message.transaction,
    originBlock: message.block,
    app,
    state,
    ...why,
    seenAt,
    since,
    retries,
    slot,
    delivery,
    spent,
  }
}
