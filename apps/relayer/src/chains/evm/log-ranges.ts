import type { Address, Hex } from 'viem'
import type { BlockSpan } from '../../core/indexing/cursor.ts'
import { LearntLimit, mayBeTooLarge } from '../../core/learnt-limit.ts'
import type { Priority } from '../../core/request-budget.ts'
import { isRpcError, RpcError } from '../../core/rpc-error.ts'
import { chunk } from '../../support/collections.ts'
import type { Member } from '../rpc/endpoint-pool.ts'
import type { Rpc } from '../rpc/rpc.ts'
import { LogCuts } from './log-cuts.ts'
import { receiptLogs, unnumbered } from './receipt-logs.ts'
import { filterParam, quantity, readLogs } from './replies.ts'
import type { Log } from './types.ts'

const FIRST_WIDTH = 2_000
export const MAX_WIDTH = 100_000
/** Replies are kept near this many logs, which bounds memory and the size of one Redis write. */
const COMFORTABLE_LOGS = 3_000
/** A passing fault can look like a limit, so one is soon tried again. That costs a refused query. */
const LIMIT_LASTS_MS = 60_000
/** A limit on a filter's lists shows only once the range is down to one block, which takes many refusals. */
const LIST_LIMIT_LASTS_MS = 600_000
/** So few blocks hardly overload a node, so such a query is repeated as often as any other request. */
const LIGHT_WIDTH = 10
const MAX_RANGE_BYTES = 8 * 2 ** 20
const MAX_BLOCK_BYTES = 128 * 2 ** 20

export interface LogFilter {
  addresses: Address[]
  /** Any of these as the first topic. */
  topics: Hex[]
  /** And any of these as the second. */
  subjects?: Hex[]
}

export interface LogPage extends BlockSpan {
  logs: Log[]
}

interface Width {
  /** For the next query. */
  blocks: number
  limit: LearntLimit
}

/** What is known of one endpoint's log queries, whatever their width. */
interface Habits {
  cuts: LogCuts
  addresses: LearntLimit
  subjects: LearntLimit
}

export const matches = ({ addresses, topics, subjects }: LogFilter, log: Log): boolean =>
  addresses.includes(log.address) &&
  topics.includes(log.topics[0] as Hex) &&
  (subjects?.includes(log.topics[1] as Hex) ?? true)

/**
 * Asks for a filter's list in groups that the endpoint takes. The number of blocks is the likelier cause of a
 * refusal, so only one of a single block starts a search for the limit.
 */
async function inGroups<Item>(
  limit: LearntLimit,
  items: Item[],
  { from, to }: BlockSpan,
  ask: (group: Item[]) => Promise<Log[]>,
): Promise<Log[]> {
  if (items.length <= 1) return ask(items)
  const replies = await (from === to
    ? limit.inGroups(items, ask)
    : Promise.all(chunk(items, limit.cap).map(ask)))
  limit.passed(Math.ceil(items.length / replies.length))
  return replies.flat().sort((a, b) => a.blockNumber - b.blockNumber || a.logIndex - b.logIndex)
}

/** Reads logs in ranges that size themselves, per endpoint. */
export class LogRanges {
  readonly #rpc: Rpc
  readonly #chunk: number | undefined
  readonly #maxWidth: number
  #widths = new Map<Member | undefined, Width>()
  #habits = new Map<Member | undefined, Habits>()
  #seeksCuts = true
  #priority: Priority = 'history'

  /** `chunk` is the operator's bound: a query spans at most from..from+chunk. */
  constructor(rpc: Rpc, chunk: number | undefined) {
    this.#rpc = rpc
    this.#chunk = chunk
    this.#maxWidth = chunk === undefined ? MAX_WIDTH : chunk + 1
  }

  /**
   * Ranges of its own for the tip, which trouble with old blocks cannot narrow. It spends no time on looking for
   * cut replies until one is proven: what it reads is counted or read again later.
   */
  forTip(): LogRanges {
    const tip = this.withPriority('tip')
    tip.#widths = new Map()
    tip.#seeksCuts = false
    return tip
  }

  /** The same ranges, for logs that something is waiting for: under a rate limit they go before history. */
  withPriority(priority: Priority): LogRanges {
    const ranges = new LogRanges(this.#rpc, this.#chunk)
    ranges.#widths = this.#widths
    ranges.#habits = this.#habits
    ranges.#priority = priority
    return ranges
  }

  /** How many blocks the next query could cover. */
  get width(): number {
    return this.#widthOf(this.#memberAt(0)).blocks
  }

  /** Reads as much of `span` as one query allows, starting from its `oldest` or `newest` end. */
  async page(filter: LogFilter, span: BlockSpan, end: 'oldest' | 'newest', rotation = 0): Promise<LogPage> {
    const member = this.#memberAt(rotation)
    const width = this.#widthOf(member)
    const { limit } = width
    const habits = this.#habitsOf(member)
    const listCaps = (): string => `${habits.addresses.cap} ${habits.subjects.cap}`
    const listCapsBefore = listCaps()
    let blocks = Math.min(width.blocks, span.to - span.from + 1)
    let refused: number | undefined
    for (;;) {
      const from = end === 'oldest' ? span.from : span.to - blocks + 1
      const range = { from, to: from + blocks - 1 }
      try {
        const mayOverload = blocks > Math.max(LIGHT_WIDTH, limit.proven)
        const logs = await this.#read(filter, range, habits, rotation, mayOverload)
        // The refusals were for the filter's lists, and say nothing of the width.
        if (refused && listCaps() !== listCapsBefore) return { ...range, logs }
        // A limit may come in any words, so only a narrower query that passes shows one.
        if (refused) limit.refused(refused, refused - 1)
        const next = this.#nextWidth(blocks, logs.length, limit.cap)
        width.blocks = refused || next < blocks ? next : Math.max(next, width.blocks)
        limit.passed(blocks)
        return { ...range, logs }
      } catch (error) {
        if (!isRpcError(error) || blocks === 1) throw error
        const { kind } = error
        const narrower = Math.floor(blocks / 2)
        if (mayBeTooLarge(error)) refused = blocks
        // A pruned or unknown block says where the node's blocks end, not how wide a query may be.
        else if (kind !== 'pruned' && kind !== 'unknown-block') {
          // An outage is taken for a limit when it meets the very query that goes beyond what has passed.
          if (limit.proven > 0 && blocks > limit.proven && kind !== 'rate-limit') limit.refused(blocks)
          width.blocks = narrower
          throw error
        }
        blocks = narrower
      }
    }
  }

  /** Twice as wide, or halfway to a known limit, as long as the replies stay comfortable. */
  #nextWidth(blocks: number, logs: number, cap: number): number {
    const comfortable = Math.floor((blocks * COMFORTABLE_LOGS) / logs)
    return Math.max(1, Math.min(2 * blocks, Math.ceil((blocks + cap) / 2), comfortable, this.#maxWidth))
  }

  #memberAt(rotation: number): Member | undefined {
    return this.#rpc.needsQuorum ? undefined : this.#rpc.pool.ranked(rotation, this.#priority)[0]
  }

  #widthOf(member: Member | undefined): Width {
    const blocks = Math.min(FIRST_WIDTH, this.#maxWidth)
    const width = this.#widths.get(member) ?? { blocks, limit: new LearntLimit(LIMIT_LASTS_MS) }
    this.#widths.set(member, width)
    return width
  }

  #habitsOf(member: Member | undefined): Habits {
    const limit = (): LearntLimit => new LearntLimit(LIST_LIMIT_LASTS_MS)
    const habits = this.#habits.get(member) ?? { cuts: new LogCuts(), addresses: limit(), subjects: limit() }
    this.#habits.set(member, habits)
    return habits
  }

  /** Every log of the span, in as many queries as the endpoint's limits on a filter call for. */
  async #read(
    filter: LogFilter,
    span: BlockSpan,
    habits: Habits,
    rotation: number,
    mayOverload: boolean,
  ): Promise<Log[]> {
    const ask = (part: LogFilter): Promise<Log[]> =>
      this.#whole(part, span, habits.cuts, rotation, mayOverload)
    try {
      return await inGroups(habits.addresses, filter.addresses, span, (addresses) =>
        filter.subjects
          ? inGroups(habits.subjects, filter.subjects, span, (subjects) =>
              ask({ ...filter, addresses, subjects }),
            )
          : ask({ ...filter, addresses }),
      )
    } catch (error) {
      // One contract may have more logs in one block than the endpoint gives in a reply.
      const isFullBlock = span.from === span.to && isRpcError(error, 'range')
      const logs =
        isFullBlock && (await this.#receipts(filter, span.from, rotation, true).catch(() => undefined))
      if (!logs) throw error
      return logs
    }
  }

  async #whole(
    filter: LogFilter,
    span: BlockSpan,
    cuts: LogCuts,
    rotation: number,
    mayOverload: boolean,
  ): Promise<Log[]> {
    const reply = await this.#fetch(filter, span, rotation, mayOverload)
    if (!this.#seeksCuts && !cuts.proven) return reply
    const logs = await cuts.whole(reply, span, {
      logs: (end) => this.#fetch(filter, end, rotation, false),
      receipts: (block, insist) => this.#receipts(filter, block, rotation, insist),
    })
    if (!logs) throw new RpcError('range', `eth_getLogs: the reply was cut at ${reply.length} logs`)
    return logs
  }

  async #receipts(
    filter: LogFilter,
    block: number,
    rotation: number,
    insist: boolean,
  ): Promise<Log[] | undefined> {
    const logs = await receiptLogs(this.#rpc, block, rotation, insist, this.#priority)
    return logs?.filter((log) => matches(filter, log))
  }

  async #fetch(
    filter: LogFilter,
    { from, to }: BlockSpan,
    rotation: number,
    mayOverload: boolean,
  ): Promise<Log[]> {
    const logs = await this.#rpc.query<Log[]>({
      method: 'eth_getLogs',
      params: [{ ...filterParam(filter), fromBlock: quantity(from), toBlock: quantity(to) }],
      maxBytes: from === to ? MAX_BLOCK_BYTES : MAX_RANGE_BYTES,
      read: readLogs,
      agreedPart: unnumbered,
      mayOverload,
      rotation,
      priority: this.#priority,
    })
    return logs.filter(({ blockNumber }) => blockNumber >= from && blockNumber <= to)
  }
}
