import pLimit from 'p-limit'
import type { Hex } from 'viem'
import type { ChainDriver } from '../../core/chain-driver.ts'
import { idsOf } from '../../core/chain-ids.ts'
import type { IndexedEvent } from '../../core/indexing/indexed-event.ts'
import type { Network } from '../../core/network.ts'
import { RECEIPT_FACT, type Receipt } from '../../core/protocol.ts'
import { COMPLETION_FACT, type Completion, type Envelope } from '../../core/record.ts'
import type { Transfer } from '../../engine/explain/explanation.ts'

const BLOCKS_AT_ONCE = 16

/** Where something happened. `at` is its block's time, in Unix milliseconds. */
export interface Location {
  block: number
  transaction: string
  at?: number
}

/** One message's way, as far as it has been seen. Plain JSON, with ids as each chain's users write them. */
export interface MessageTrace {
  id: Hex
  protocol?: string
  origin?: string
  destination: string
  nonce?: number
  sender?: string
  recipient?: string
  transfer?: Transfer
  dispatch?: Location
  delivery?: Location
  /** From the dispatch's block to the delivery's. */
  seconds?: number
}

export function dispatched(message: Envelope, network: Pick<Network, 'nameOf' | 'find'>): MessageTrace {
  const { id, protocol, nonce, sender, recipient, block, transaction } = message
  const [origin, destination] = [
    network.nameOf(message.originDomain),
    network.nameOf(message.destinationDomain),
  ]
  const from = idsOf(network, message.originDomain)
  return {
    id,
    protocol,
    origin,
    destination,
    nonce,
    sender: from.showAccount(sender),
    recipient: idsOf(network, message.destinationDomain).showAccount(recipient),
    dispatch: { block, transaction: from.showTransaction(transaction) },
  }
}

export function deliveredAt({ block, transaction }: Completion, { ids }: ChainDriver): Location {
  return { transaction: ids.showTransaction(transaction), block }
}

/** A delivery that is known only by the destination's own id for it, which no origin has logged. */
function received(id: Hex, receipt: Receipt, chain: ChainDriver, network: Network): MessageTrace {
  const { protocol, originDomain } = receipt
  const origin = originDomain === undefined ? undefined : network.nameOf(originDomain)
  return { id, protocol, origin, destination: chain.name, delivery: deliveredAt(receipt, chain) }
}

/** Joins the two ends of a trace. */
export function paired(sent: MessageTrace, delivery: Location | undefined): MessageTrace {
  const [from, to] = [sent.dispatch?.at, delivery?.at]
  const seconds = from === undefined || to === undefined ? undefined : Math.max(0, to - from) / 1_000
  return { ...sent, delivery, seconds }
}

/** The dispatches and deliveries among one chain's events, in their order. */
export function tracesIn(
  events: readonly IndexedEvent[],
  chain: ChainDriver,
  network: Network,
): MessageTrace[] {
  return events.flatMap((event) => {
    if (event.kind === 'message') return [dispatched(event.message, network)]
    if (event.name === RECEIPT_FACT) return [received(event.id, event.value as Receipt, chain, network)]
    if (event.name !== COMPLETION_FACT) return []
    return [
      { id: event.id, destination: chain.name, delivery: deliveredAt(event.value as Completion, chain) },
    ]
  })
}

/** Fills in `at`, with one call for each block. */
export async function addTimes(chain: ChainDriver, locations: readonly Location[]): Promise<void> {
  const blocks = [...new Set(locations.map(({ block }) => block))]
  const times = new Map(
    await pLimit(BLOCKS_AT_ONCE).map(
      blocks,
      async (block) => [block, await chain.history.timeOf(block)] as const,
    ),
  )
  for (const location of locations) location.at = times.get(location.block)
}

export const locationsOf = (traces: readonly MessageTrace[]): Location[] =>
  traces.flatMap(({ dispatch, delivery }) => dispatch ?? delivery ?? [])
