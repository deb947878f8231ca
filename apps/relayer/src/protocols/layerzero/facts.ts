import type { Address, Hex } from 'viem'
import { type Fact, keepFirst } from '../../core/indexing/indexed-event.ts'
import type { Envelope, MessageRecord } from '../../core/record.ts'

// What the destination's logs say of a packet. The endpoint's views cannot tell a delivery from a skip.

export type Facts = MessageRecord['facts']

/** Nothing reads this fact. Storing it wakes the packet. */
export const COMMITTED_FACT = 'committed'
/** Unlike the engine's completion fact, it is kept when it is read before its packet. */
export const RECEIVED_FACT = 'received'
/** The app skipped or burnt its nonce. */
export const DISCARDED_FACT = 'discarded'
const COMPOSE_FACT = 'compose:'
const COMPOSED_FACT = 'composed:'

/** Bounds the gas that composers who queue further calls can have spent on one packet. */
const MAX_COMPOSES = 16
/** Anyone can queue composes of any size under any guid, so a packet keeps only this many, and this much hex of them. */
export const KEPT_COMPOSES = { count: 64, characters: 2 * 256 * 1_024 }

export interface ComposeKey {
  from: Address
  to: Address
  index: number
}

export interface Compose extends ComposeKey {
  message: Hex
  block: number
  logIndex: number
}

const keyOf = ({ from, to, index }: ComposeKey): string => `${from}:${to}:${index}`
export const composeFact = (key: ComposeKey): string => COMPOSE_FACT + keyOf(key)
export const composedFact = (key: ComposeKey): string => COMPOSED_FACT + keyOf(key)

const queuedFirst = (a: Compose, b: Compose): number => a.block - b.block || a.logIndex - b.logIndex

function composesIn(facts: Iterable<readonly [string, unknown]>): Compose[] {
  return [...facts]
    .flatMap(([name, value]) => (name.startsWith(COMPOSE_FACT) ? [value as Compose] : []))
    .sort(queuedFirst)
}

/** The receiver, and the composers that its composes lead to. */
function sendersAmong(queued: readonly Compose[], packet: Envelope | undefined): Set<string> {
  const senders = new Set(packet ? [`0x${packet.recipient.slice(-40)}`] : [])
  for (const { from, to } of queued) if (senders.has(from.toLowerCase())) senders.add(to.toLowerCase())
  return senders
}

/** Those that may count are kept first, in their order, and then the smallest of the others. */
export const admitCompose: Fact['admit'] = ({ name, value }, stored, packet) => {
  const queued = composesIn(new Map(stored).set(name, value))
  const senders = sendersAmong(queued, packet)
  const rank = ({ from, message }: Compose): number => (senders.has(from.toLowerCase()) ? 0 : message.length)
  const left: string[] = []
  const room = { ...KEPT_COMPOSES }
  for (const compose of queued.sort((a, b) => rank(a) - rank(b))) {
    if (room.count === 0 || compose.message.length > room.characters) left.push(composeFact(compose))
    else {
      room.count--
      room.characters -= compose.message.length
    }
  }
  return keepFirst(left, 0, name)
}

/** Deliveries of the composes that are kept come first, and then those whose compose may yet be read and count. */
export const admitComposed: Fact['admit'] = ({ name }, stored, packet) => {
  if (stored.has(name)) return []
  const senders = sendersAmong(composesIn(stored), packet)
  const rank = (delivery: string): number => {
    const key = delivery.slice(COMPOSED_FACT.length)
    if (stored.has(COMPOSE_FACT + key)) return 0
    return senders.has(key.slice(0, key.indexOf(':')).toLowerCase()) ? 1 : 2
  }
  const deliveries = [...stored.keys(), name].filter((other) => other.startsWith(COMPOSED_FACT))
  deliveries.sort((a, b) => rank(a) - rank(b))
  return keepFirst(deliveries, KEPT_COMPOSES.count, name)
}

/**
 * The packet's composes, in the order they were queued. Anyone can queue one under any guid, so only the
 * receiver's count, and those that its composers add at an index that the options provide for.
 */
export function composesOf(facts: Facts, receiver: Address, indexes: Pick<Set<number>, 'has'>): Compose[] {
  const composes: Compose[] = []
  for (const compose of composesIn(Object.entries(facts))) {
    const isNested = indexes.has(compose.index) && composes.some(({ to }) => to === compose.from)
    if (composes.length < MAX_COMPOSES && (compose.from === receiver || isNested)) composes.push(compose)
  }
  return composes
}
