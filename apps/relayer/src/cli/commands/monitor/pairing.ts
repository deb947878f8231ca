import { LRUCache } from 'lru-cache'
import type { Hex } from 'viem'
import type { Network } from '../../../core/network.ts'
import type { Protocols } from '../../../core/protocol.ts'
import type { MessageRecord } from '../../../core/record.ts'
import { type MessageTrace, paired } from '../../standalone/message-trace.ts'

const REMEMBERED = 50_000
const REMEMBERED_RECORDS = 10_000
/** A receipt waits this much longer, as tying it to its message takes a request. */
const RECEIPT_GRACE_MS = 10_000

export type TrafficEvent = { event: 'dispatch' | 'delivery' } & MessageTrace

/** Pairs deliveries with their dispatches, whichever chain's logs come first. */
export class Pairing {
  readonly #graceMs: number
  readonly #dispatches = new LRUCache<Hex, MessageTrace>({ max: REMEMBERED })
  /** Blocks are read again after a reorg, and what has not moved is no news. */
  readonly #seen = new LRUCache<string, true>({ max: REMEMBERED })
  readonly #early = new Map<Hex, { trace: MessageTrace; until: number }>()

  /** A delivery waits `graceMs` for its origin to be polled. */
  constructor(graceMs: number) {
    this.#graceMs = graceMs
  }

  add(trace: MessageTrace, now: number): TrafficEvent[] {
    const { id, dispatch, delivery } = trace
    const key = `${id}${dispatch ? 'from' : 'to'}${(dispatch ?? delivery)?.transaction}`
    if (this.#seen.has(key)) return []
    this.#seen.set(key, true)
    if (dispatch) {
      this.#dispatches.set(id, trace)
      const early = this.#early.get(id)?.trace.delivery
      this.#early.delete(id)
      return [
        { event: 'dispatch', ...trace },
        ...(early ? [{ event: 'delivery' as const, ...paired(trace, early) }] : []),
      ]
    }
    const sent = this.#dispatches.get(id)
    if (sent) return [{ event: 'delivery', ...paired(sent, delivery) }]
    this.#early.set(id, { trace, until: now + this.#graceMs + (trace.protocol ? RECEIPT_GRACE_MS : 0) })
    return []
  }

  /** A delivery that names its protocol is a receipt, whose id no origin has logged. */
  unpairedReceipts(): MessageTrace[] {
    return [...this.#early.values()].map(({ trace }) => trace).filter(({ protocol }) => protocol)
  }

  /** Says that the message `id` is logged on its destination as `receiptId`. */
  link(receiptId: Hex, id: Hex): TrafficEvent[] {
    const sent = this.#dispatches.get(id)
    if (!sent) return []
    this.#dispatches.set(receiptId, sent)
    const early = this.#early.get(receiptId)?.trace.delivery
    this.#early.delete(receiptId)
    return early ? [{ event: 'delivery', ...paired(sent, early) }] : []
  }

  /** Deliveries whose dispatch has not shown up in time. */
  overdue(now: number): TrafficEvent[] {
    const due = [...this.#early.values()].filter(({ until }) => until <= now)
    for (const { trace } of due) this.#early.delete(trace.id)
    return due.map(({ trace }) => ({ event: 'delivery', ...trace }))
  }
}

/** Learns the ids under which destinations log deliveries. That may cost a request, so it waits until one is needed. */
export class ReceiptIds {
  readonly #protocols: Protocols
  readonly #network: Pick<Network, 'nameOf'>
  readonly #unknown = new LRUCache<Hex, MessageRecord>({ max: REMEMBERED_RECORDS })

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
