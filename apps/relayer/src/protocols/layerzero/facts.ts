import type { Address, Hex } from 'viem'
import type { MessageRecord } from '../../core/record.ts'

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

/**
 * The packet's composes, in the order they were queued. Anyone can queue one under any guid, so only the
 * receiver's count, and those that its composers add at an index that the options provide for.
 */
export function composesOf(facts: Facts, receiver: Address, indexes: Pick<Set<number>, 'has'>): Compose[] {
  const queued = Object.entries(facts)
    .flatMap(([name, value]) => (name.startsWith(COMPOSE_FACT) ? [value as Compose] : []))
    .sort((a, b) => a.block - b.block || a.logIndex - b.logIndex)
  const composes: Compose[] = []
  for (const compose of queued) {
    const isNested = indexes.has(compose.index) && composes.some(({ to }) => to === compose.from)
    if (composes.length < MAX_COMPOSES && (compose.from === receiver || isNested)) composes.push(compose)
  }
  return composes
}
