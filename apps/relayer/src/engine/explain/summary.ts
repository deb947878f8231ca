import type { KnownRoutes } from '../../config/network/known-routes.ts'
import { idsOf, showWallet } from '../../core/chain-ids.ts'
import type { Network } from '../../core/network.ts'
import type { MessageRecord } from '../../core/record.ts'
import { quantityOf, transferOf } from '../../core/transfers.ts'
import type { MessageSummary, Transfer } from './explanation.ts'

/** `undefined` for a message that is not a transfer on a known route. */
export function summarizeTransfer(
  record: Pick<MessageRecord, 'message' | 'facts'>,
  network: Pick<Network, 'find'>,
  routes: KnownRoutes,
): Transfer | undefined {
  const transfer = transferOf(record, routes)
  if (!transfer) return undefined
  const { originDomain, destinationDomain } = record.message
  return {
    route: transfer.route.id,
    symbol: transfer.leg.symbol,
    ...quantityOf(transfer),
    from: transfer.from && showWallet(transfer.from, idsOf(network, originDomain)),
    to: showWallet(transfer.to, idsOf(network, destinationDomain)),
  }
}

export function summarize(
  record: MessageRecord,
  network: Pick<Network, 'nameOf' | 'find'>,
  routes: KnownRoutes,
): MessageSummary {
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
    transfer: summarizeTransfer(record, network, routes),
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
