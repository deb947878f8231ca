import { idsOf } from '../../core/chain-ids.ts'
import type { Network } from '../../core/network.ts'
import type { MessageRecord } from '../../core/record.ts'
import type { MessageSummary } from './explanation.ts'

export function summarize(record: MessageRecord, network: Pick<Network, 'nameOf' | 'find'>): MessageSummary {
  const { message, app, state, reason, seenAt, since, progress } = record
  const { id, protocol, originDomain, destinationDomain, nonce, sender, recipient } = message
  const { detail, remedy, retries, nextAttemptAt, slot, delivery, spent } = progress
  const from = idsOf(network, originDomain)
  const to = idsOf(network, destinationDomain)
  // A wake leaves the last wait's words in the record.
  const why = reason === undefined ? {} : { reason, detail, remedy, nextAttemptAt }
  return {
    id,
    protocol,
    origin: network.nameOf(originDomain),
    destination: network.nameOf(destinationDomain),
    originDomain,
    destinationDomain,
    nonce,
    sender: from.showAccount(sender),
    recipient: to.showAccount(recipient),
    originTransaction: from.showTransaction(message.transaction),
    originBlock: message.block,
    app,
    state,
    ...why,
    seenAt,
    since,
    retries,
    slot: slot && { ...slot, signer: to.showAccount(slot.signer) },
    delivery: delivery && {
      ...delivery,
      transaction: delivery.transaction && to.showTransaction(delivery.transaction),
    },
    spent,
    units: { origin: from.unit, destination: to.unit },
  }
}
