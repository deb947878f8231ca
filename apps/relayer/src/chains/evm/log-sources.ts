import type { Hex } from '@ferry/codec'
import type { IndexedEvent, LocatedEvent, OnChainCounts } from '../../core/indexing/indexed-event.ts'
import type { MessageRecord } from '../../core/record.ts'
import type { Priority } from '../../core/request-budget.ts'
import type { CallOutcome } from '../../core/sending/send-gate.ts'
import type { LogFilter } from './log-ranges.ts'
import type { Log, Receipt } from './types.ts'

/** Narrows a query to logs whose first indexed argument is one of `subjects`. */
export type SubjectFilter = LogFilter & { subjects: Hex[] }

/** How commands that have no index find messages by id. */
export interface Lookup {
  /** Logs that share a block with the messages' own. */
  sent: SubjectFilter
  /** Logs that `read` turns into facts about them, on the origin or on the destination. */
  facts: SubjectFilter
}

/** One protocol's logs on one chain. */
export interface LogSource {
  filter: LogFilter
  /** Logs that are in no sequence. They are read a second time, as nothing else would show that one is missing. */
  unsequenced: LogFilter
  /**
   * Gets every log of the chain's query, other protocols' too. It must not throw on any content. `copy` counts the
   * equal logs before it in its transaction. Unlike `logIndex`, that is the same on every endpoint.
   */
  read(log: Log, copy: number): IndexedEvent | IndexedEvent[] | undefined
  /** Corrects what `read` made of its unsequenced logs, where that takes more than the log itself. It may ask the RPC. */
  refine?(parsed: ParsedLog[], priority?: Priority): Promise<ParsedLog[]>
  counts?(block: number): Promise<OnChainCounts>
  /** For logs that index the id. Without it, all of `filter` is read, and the origin's later facts are not sought. */
  lookup?(ids: Hex[]): Lookup
  /** What a successful transaction with these logs did for a message to this chain. */
  outcome(record: MessageRecord, logs: readonly Log[]): CallOutcome
}

export interface ParsedLog extends LocatedEvent {
  log: Log
}

function merged(filters: readonly LogFilter[]): LogFilter {
  return {
    addresses: [...new Set(filters.flatMap(({ addresses }) => addresses))].sort(),
    topics: [...new Set(filters.flatMap(({ topics }) => topics))].sort(),
  }
}

/** Each log's place among the equal logs of its transaction. A log that a reply lists twice has one place. */
export function copyNumbers(logs: readonly Log[]): number[] {
  const places = new Map<string, Map<number, number>>()
  return logs.map(({ blockHash, transactionHash, address, topics, data, logIndex }) => {
    const key = `${blockHash}${transactionHash}${address}${topics}${data}`
    const equal = places.get(key) ?? new Map<number, number>()
    const copy = equal.get(logIndex) ?? equal.size
    places.set(key, equal.set(logIndex, copy))
    return copy
  })
}

export function parseLogs(sources: readonly LogSource[], logs: readonly Log[]): ParsedLog[] {
  const copies = copyNumbers(logs)
  return logs.flatMap((log, at) =>
    sources
      .flatMap((source) => source.read(log, copies[at] ?? 0) ?? [])
      .map((event) => ({ event, block: log.blockNumber, blockHash: log.blockHash, log })),
  )
}

/** What `parseLogs` gave for whole transactions, with the sources' corrections. Facts must come from here. */
export async function refineLogs(
  sources: readonly LogSource[],
  read: ParsedLog[],
  priority?: Priority,
): Promise<ParsedLog[]> {
  let parsed = read
  for (const source of sources) parsed = (await source.refine?.(parsed, priority)) ?? parsed
  return parsed
}

/** Every protocol's logs on one chain, as one query. */
export class LogSources {
  filter: LogFilter = merged([])
  unsequenced: LogFilter = merged([])
  readonly #byProtocol = new Map<string, LogSource>()

  /** Protocols call this when they are built, before anything is indexed. */
  add(protocol: string, source: LogSource): void {
    this.#byProtocol.set(protocol, source)
    this.filter = merged([this.filter, source.filter])
    this.unsequenced = merged([this.unsequenced, source.unsequenced])
  }

  of(protocol: string): LogSource | undefined {
    return this.#byProtocol.get(protocol)
  }

  get all(): LogSource[] {
    return [...this.#byProtocol.values()]
  }

  async counts(block: number): Promise<OnChainCounts> {
    const parts = await Promise.all(this.all.map((source) => source.counts?.(block)))
    return {
      counts: Object.fromEntries(parts.flatMap((part) => Object.entries(part?.counts ?? {}))),
      frontier: parts.find((part) => part?.frontier)?.frontier,
    }
  }

  outcome(record: MessageRecord, { success, logs }: Receipt): CallOutcome {
    return (success && this.of(record.message.protocol)?.outcome(record, logs)) || 'failed'
  }
}
