import { LRUCache } from 'lru-cache'
import type { Hex } from 'viem'
import type { Network } from '../../../core/network.ts'
import type { Protocols } from '../../../core/protocol.ts'
import type { MessageRecord } from '../../../core/record.ts'
import type { Pairing, TrafficEvent } from './pairing.ts'

const REMEMBERED = 10_000

/** Learns the ids under which destinations log deliveries. That may cost a request, so it waits until one is needed. */
export class ReceiptIds {
  readonly #protocols: Protocols
  readonly #network: Pick<Network, 'nameOf'>
  readonly #unknown = new LRUCache<Hex, MessageRecord>({ max: REMEMBERED })

  constructor(protocols: Protocols, network: Pick<Network, 'nameOf'>) {
    this.#protocols = protocols
    this.#network = network
  }

  add(record: MessageRecord): void {
    if (this.#protocols.of(record).receiptId) this.#unknown.set(record.message.id, record)
  }

  /** Asks about the messages of each route that has an unpaired receipt, the newest first. */
  async *pair(pairing: Pairing): AsyncGenerator<TrafficEvent[]> {
    const routes = pairing.unpairedReceipts()
    if (routes.length === 0) return
    for (const record of [...this.#unknown.values()]) {
      const { id, originDomain, destinationDomain } = record.message
      const [from, to] = [this.#network.nameOf(originDomain), this.#network.nameOf(destinationDomain)]
      if (!routes.some(({ origin, destination }) => origin === from && destination === to)) continue
      // A failed request leaves the receipt unpaired, and the chain's follower reports an outage.
      const receiptId = await this.#protocols
        .of(record)
        .receiptId?.(record)
        .catch(() => undefined)
      if (!receiptId) continue
      this.#unknown.delete(id)
      yield pairing.link(receiptId, id)
    }
  }
}
