import type { Hex } from '@ferry/codec'
import type { IndexedEvent, LocatedEvent, OnChainCounts } from '../../core/indexing/indexed-event.ts'
import { decode, type FeltReader } from './felts.ts'
import type { Emitted } from './replies.ts'

/** One kind of event of one contract. `position` counts the events of its transaction that were read before it. */
export interface Subscription {
  from: Hex
  name: bigint
  read(data: FeltReader, event: Emitted, position: number): IndexedEvent | undefined
}

/** What a protocol wants indexed. */
export interface Contracts {
  subscriptions: readonly Subscription[]
  counts(block: number): Promise<OnChainCounts>
}

/** An event that cannot be decoded was mangled by the RPC. Its hole in the sequence has it read again. */
export function parseEvents(contracts: Contracts | undefined, events: readonly Emitted[]): LocatedEvent[] {
  const positions = new Map<Hex, number>()
  return events.flatMap((emitted) => {
    const { from, name, transaction, block, blockHash } = emitted
    const wanted = contracts?.subscriptions.find((one) => one.from === from && one.name === name)
    if (!wanted) return []
    const position = positions.get(transaction) ?? 0
    positions.set(transaction, position + 1)
    const event = decode(emitted.data, (data) => wanted.read(data, emitted, position))
    return event ? [{ event, block, blockHash }] : []
  })
}
