import type { Hex } from 'viem'
import type { Chain } from '../../chains/evm/chain.ts'
import { outwardFrom, pagesOf, type Stretch } from '../../chains/evm/history/pages.ts'
import type { LogFilter, LogPage } from '../../chains/evm/log-ranges.ts'
import { type Sighting, Sources } from '../../chains/evm/log-sources.ts'
import type { Log } from '../../chains/evm/types.ts'
import type { LogSource, Lookup, Protocol } from '../../core/protocol.ts'
import { COMPLETION_FACT, type Completion, type MessageRecord, newRecord } from '../../core/record.ts'
import { errorText } from '../../support/text.ts'
import type { Session } from './session.ts'

/** For more ids than this, reading every log costs less than asking by id. */
const MOST_SUBJECTS = 50

export type Facts = Map<Hex, MessageRecord['facts']>

/** What a search found. Each gap is a sentence on blocks that it did not read. */
export interface Found<T> {
  found: T
  gaps: string[]
}

interface Search {
  chain: Chain
  ids: readonly Hex[]
  side: keyof Lookup
  /** Whose logs are read. */
  protocols: readonly Protocol[]
  stretches(): Promise<Stretch[]>
  take(sightings: Sighting[]): void
  isOver(): boolean
}

function addFacts(facts: Facts, sightings: readonly Sighting[]): Facts {
  for (const { finding } of sightings)
    if (finding.kind === 'fact')
      facts.set(finding.id, { ...facts.get(finding.id), [finding.name]: finding.value })
  return facts
}

/** The messages among some logs, each with the facts that the same logs give. */
export function recordsIn(sightings: readonly Sighting[]): MessageRecord[] {
  const facts = addFacts(new Map(), sightings)
  return sightings.flatMap(({ finding }) =>
    finding.kind === 'message'
      ? [newRecord(finding.message, facts.get(finding.message.id) ?? {}, Date.now())]
      : [],
  )
}

/** A log that only names an id leads to the block that holds the message. */
async function blocksOf(chain: Chain, filter: LogFilter, pointers: readonly Log[]): Promise<Log[]> {
  const blocks = [...new Set(pointers.map(({ blockNumber }) => blockNumber))]
  const read = (block: number): Promise<LogPage> =>
    chain.logs.page(filter, { from: block, to: block }, 'oldest')
  return (await Promise.all(blocks.map(read))).flatMap(({ logs }) => logs)
}

async function searchSource(
  source: LogSource,
  search: Search,
  stretches: Stretch[],
  searchMs: number,
): Promise<string[]> {
  const { chain, ids, side } = search
  const narrow = ids.length <= MOST_SUBJECTS ? source.lookup?.([...ids])[side] : undefined
  const sources = new Sources([source])
  const deadline = Date.now() + searchMs
  let [from, to] = [Number.POSITIVE_INFINITY, -1]
  for (const stretch of stretches) {
    for await (const page of pagesOf(chain, narrow ?? source.filter, stretch)) {
      const pointers =
        narrow && side === 'sent' && page.logs.filter(({ topics }) => ids.includes(topics[1] as Hex))
      search.take(sources.read(pointers ? await blocksOf(chain, source.filter, pointers) : page.logs))
      if (search.isOver()) return []
      ;[from, to] = [Math.min(from, page.from), Math.max(to, page.to)]
      const unread = stretches.some((span) => span.from <= span.to && (span.from < from || span.to > to))
      if (unread && Date.now() > deadline)
        return [`On ${chain.name} only blocks ${from} to ${to} were searched in ${searchMs / 1_000} s.`]
    }
  }
  return []
}

/** Never throws: a chain that fails is a gap. */
async function run(search: Search, session: Session): Promise<string[]> {
  const { chain } = search
  try {
    await session.use(chain)
    const stretches = await search.stretches()
    const sources = search.protocols.flatMap((protocol) => protocol.source(chain) ?? [])
    const gaps = await Promise.all(
      sources.map((source) => searchSource(source, search, stretches, session.searchMs)),
    )
    return search.isOver() ? [] : [...new Set(gaps.flat())]
  } catch (error) {
    return [`${chain.name} could not be searched: ${errorText(error)}`]
  }
}

/** Looks for messages by id on these chains, back from the moment `before`, or from their heads. */
export function findMessages(
  ids: readonly Hex[],
  chains: readonly Chain[],
  before: number | undefined,
  session: Session,
): Promise<Found<MessageRecord[]>> {
  const missing = new Set(ids)
  const found: MessageRecord[] = []
  return new Promise((resolve) => {
    const take = (sightings: Sighting[]): void => {
      for (const record of recordsIn(sightings)) if (missing.delete(record.message.id)) found.push(record)
      // A slow chain is not waited for once the others have given everything.
      if (missing.size === 0) resolve({ found, gaps: [] })
    }
    const isOver = (): boolean => missing.size === 0
    const searches = chains.map((chain) =>
      run(
        {
          chain,
          ids,
          protocols: session.protocols.all,
          side: 'sent',
          stretches: () => outwardFrom(chain, 'before', before),
          take,
          isOver,
        },
        session,
      ),
    )
    void Promise.all(searches).then((gaps) => resolve({ found, gaps: gaps.flat() }))
  })
}

const idsOf = (records: readonly MessageRecord[]): Hex[] => records.map(({ message }) => message.id)

const protocolsOf = (records: readonly MessageRecord[], { protocols }: Session): Protocol[] => [
  ...new Set(records.map((record) => protocols.of(record))),
]

/** All that a stretch of the origin says of these messages, such as payments. */
export async function findFacts(
  records: readonly MessageRecord[],
  chain: Chain,
  stretch: Stretch,
  session: Session,
): Promise<Found<Facts>> {
  const ids = idsOf(records)
  const protocols = protocolsOf(records, session).filter((protocol) => protocol.source(chain)?.lookup)
  const found: Facts = new Map()
  const take = (sightings: Sighting[]): void => void addFacts(found, sightings)
  const stretches = async (): Promise<Stretch[]> => [stretch]
  return {
    found,
    gaps: await run({ chain, ids, protocols, side: 'facts', stretches, take, isOver: () => false }, session),
  }
}

/** The transactions that delivered these messages, which were sent at about `after`. */
export async function findDeliveries(
  records: readonly MessageRecord[],
  chain: Chain,
  after: number | undefined,
  session: Session,
): Promise<Found<Map<Hex, Completion>>> {
  const logged = records.filter((record) => !session.protocols.of(record).deliversUnlogged)
  if (logged.length === 0) return { found: new Map(), gaps: [] }
  const [ids, protocols] = [idsOf(logged), protocolsOf(logged, session)]
  const wanted = new Set(ids)
  const found = new Map<Hex, Completion>()
  const take = (sightings: Sighting[]): void => {
    for (const { finding } of sightings)
      if (finding.kind === 'fact' && finding.name === COMPLETION_FACT && wanted.has(finding.id))
        found.set(finding.id, finding.value as Completion)
  }
  const stretches = (): Promise<Stretch[]> => outwardFrom(chain, 'after', after)
  const isOver = (): boolean => found.size === wanted.size
  return {
    found,
    gaps: await run({ chain, ids, protocols, side: 'facts', stretches, take, isOver }, session),
  }
}
