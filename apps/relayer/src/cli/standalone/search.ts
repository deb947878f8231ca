import type { Hex } from 'viem'
import type { ChainDriver } from '../../core/chain-driver.ts'
import type { EventSearch } from '../../core/chain-history.ts'
import type { IndexedEvent } from '../../core/indexing/indexed-event.ts'
import { RECEIPT_FACT } from '../../core/protocol.ts'
import { COMPLETION_FACT, type Completion, type MessageRecord, newRecord } from '../../core/record.ts'
import { systemClock } from '../../support/clock.ts'
import { errorText } from '../../support/text.ts'
import type { Session } from './session.ts'

export type Facts = Map<Hex, MessageRecord['facts']>

/** What a search found. Each gap is a sentence on blocks that it did not read. */
export interface Found<T> {
  found: T
  gaps: string[]
}

function addFacts(facts: Facts, events: readonly IndexedEvent[]): Facts {
  for (const event of events)
    if (event.kind === 'fact') facts.set(event.id, { ...facts.get(event.id), [event.name]: event.value })
  return facts
}

/** The messages among some events, each with the facts that the same events give. */
export function recordsIn(events: readonly IndexedEvent[]): MessageRecord[] {
  const facts = addFacts(new Map(), events)
  return events.flatMap((event) =>
    event.kind === 'message'
      ? [newRecord(event.message, facts.get(event.message.id) ?? {}, systemClock.now())]
      : [],
  )
}

/** Never throws: a chain that fails is a gap. */
async function searchChain(
  chain: ChainDriver,
  search: Omit<EventSearch, 'timeoutMs'>,
  session: Session,
): Promise<string[]> {
  try {
    await session.use(chain)
    const gaps = await chain.history.search({ ...search, timeoutMs: session.searchMs })
    return search.isOver() ? [] : gaps
  } catch (error) {
    return [`${chain.name} could not be searched: ${errorText(error)}`]
  }
}

/** Looks for messages by id on these chains, back from the moment `before`, or from their heads. */
export function findMessages(
  ids: readonly Hex[],
  chains: readonly ChainDriver[],
  before: number | undefined,
  session: Session,
): Promise<Found<MessageRecord[]>> {
  const missing = new Set(ids)
  const found: MessageRecord[] = []
  return new Promise((resolve) => {
    const take = (events: IndexedEvent[]): void => {
      for (const record of recordsIn(events)) if (missing.delete(record.message.id)) found.push(record)
      // A slow chain is not waited for once the others have given everything.
      if (missing.size === 0) resolve({ found, gaps: [] })
    }
    const protocols = session.protocols.all.map(({ name }) => name)
    const target = { kind: 'messages', before } as const
    const search = { ids, protocols, target, take, isOver: () => missing.size === 0 }
    const searches = chains.map((chain) => searchChain(chain, search, session))
    void Promise.all(searches).then((gaps) => resolve({ found, gaps: gaps.flat() }))
  })
}

/**
 * The messages behind one destination's receipts, by receipt id. Those ids are in no log of the origin, so each
 * message of the route is asked for its own, back from the moment `before`.
 */
export async function findReceived(
  ids: readonly Hex[],
  { origin, destination }: Record<'origin' | 'destination', ChainDriver>,
  before: number | undefined,
  session: Session,
): Promise<Map<Hex, MessageRecord>> {
  const missing = new Set(ids)
  const found = new Map<Hex, MessageRecord>()
  const deadline = systemClock.uptime() + session.searchMs
  const isOver = (): boolean => missing.size === 0 || systemClock.uptime() > deadline
  const ask = async (record: MessageRecord): Promise<void> => {
    if (isOver() || record.message.destinationDomain !== destination.config.domainId) return
    const id = await session.protocols
      .of(record)
      .receiptId?.(record)
      .catch(() => undefined)
    if (id && missing.delete(id)) found.set(id, record)
  }
  let asking = Promise.resolve()
  const take = (events: IndexedEvent[]): void => {
    for (const record of recordsIn(events).toReversed()) asking = asking.then(() => ask(record))
  }
  const protocols = session.protocols.all.filter((protocol) => protocol.receiptId).map(({ name }) => name)
  // Most receipts are of messages whose ids are never asked for, so one that is not found is no gap.
  await searchChain(origin, { ids, protocols, target: { kind: 'messages', before }, take, isOver }, session)
  await asking
  return found
}

function subjectsOf(records: readonly MessageRecord[]): Pick<EventSearch, 'ids' | 'protocols'> {
  return {
    ids: records.map(({ message }) => message.id),
    protocols: [...new Set(records.map(({ message }) => message.protocol))],
  }
}

/** All that the origin has said of these messages, such as payments, from `fromBlock` to the moment `until`. */
export async function findFacts(
  records: readonly MessageRecord[],
  chain: ChainDriver,
  range: { fromBlock: number; until: number | undefined },
  session: Session,
): Promise<Found<Facts>> {
  const found: Facts = new Map()
  const take = (events: IndexedEvent[]): void => void addFacts(found, events)
  const target = { kind: 'facts', ...range } as const
  return {
    found,
    gaps: await searchChain(chain, { ...subjectsOf(records), target, take, isOver: () => false }, session),
  }
}

/** Each message's id, by the id under which its destination logs its delivery. */
async function idsByLoggedId(records: readonly MessageRecord[], session: Session): Promise<Map<Hex, Hex>> {
  const ids = new Map<Hex, Hex>()
  for (const record of records) {
    const protocol = session.protocols.of(record)
    const logged = protocol.receiptId ? await protocol.receiptId(record) : record.message.id
    if (logged) ids.set(logged, record.message.id)
  }
  return ids
}

/** The transactions that delivered these messages, which were sent at about `after`. */
export async function findDeliveries(
  records: readonly MessageRecord[],
  chain: ChainDriver,
  after: number | undefined,
  session: Session,
): Promise<Found<Map<Hex, Completion>>> {
  const wanted = await idsByLoggedId(records, session)
  if (wanted.size === 0) return { found: new Map(), gaps: [] }
  const subjects = subjectsOf(records)
  const found = new Map<Hex, Completion>()
  const take = (events: IndexedEvent[]): void => {
    for (const event of events) {
      if (event.kind !== 'fact' || ![COMPLETION_FACT, RECEIPT_FACT].includes(event.name)) continue
      const id = wanted.get(event.id)
      if (id) found.set(id, event.value as Completion)
    }
  }
  const target = { kind: 'deliveries', after } as const
  const isOver = (): boolean => found.size === wanted.size
  return { found, gaps: await searchChain(chain, { ...subjects, target, take, isOver }, session) }
}
