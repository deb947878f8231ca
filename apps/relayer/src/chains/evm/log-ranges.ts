import type { Address, Hex } from 'viem'
import type { BlockSpan } from '../../core/indexing/cursor.ts'
import { LearntLimit } from '../../core/learnt-limit.ts'
import type { Priority } from '../../core/request-budget.ts'
import { isRpcError, RpcError } from '../../core/rpc-error.ts'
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
  /** The widest query that has passed. */
  passed: number
  limit: LearntLimit
}

export const matches = ({ addresses, topics, subjects }: LogFilter, log: Log): boolean =>
  addresses.includes(log.address) &&
  topics.includes(log.topics[0] as Hex) &&
  (subjects?.includes(log.topics[1] as Hex) ?? true)

/** Reads logs in ranges that size themselves, per endpoint. */
export class LogRanges {
  readonly #rpc: Rpc
  readonly #chunk: number | undefined
  readonly #maxWidth: number
  #widths = new Map<Member | undefined, Width>()
  #cuts = new Map<Member | undefined, LogCuts>()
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
    ranges.#cuts = this.#cuts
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
    let blocks = Math.min(width.blocks, span.to - span.from + 1)
    let refused: number | undefined
    for (;;) {
      const from = end === 'oldest' ? span.from : span.to - blocks + 1
      const range = { from, to: from + blocks - 1 }
      try {
        const reply = await this.#fetch(filter, range, rotation, blocks > Math.max(1, width.passed))
        const logs = await this.#whole(reply, filter, range, member, rotation)
        if (!logs) throw new RpcError('range', `eth_getLogs: the reply was cut at ${reply.length} logs`)
        // A limit may come in any words, so only a narrower query that passes shows one.
        if (refused) width.limit.refused(refused, refused - 1)
        const next = this.#nextWidth(blocks, logs.length, width.limit.cap)
        width.blocks = refused || next < blocks ? next : Math.max(next, width.blocks)
        width.passed = Math.max(width.passed, blocks)
        return { ...range, logs }
      } catch (error) {
        if (!isRpcError(error) || blocks === 1) throw error
        const narrower = Math.floor(blocks / 2)
        if (error.kind === 'range' || error.kind === 'other') refused = blocks
        // A pruned or unknown block says where the node's blocks end, not how wide a query may be.
        else if (error.kind !== 'pruned' && error.kind !== 'unknown-block') {
          // An outage is taken for a limit when it meets the very query that goes beyond what has passed.
          if (width.passed > 0 && blocks > width.passed && error.kind !== 'rate-limit')
            width.limit.refused(blocks)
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
    const width = this.#widths.get(member) ?? { blocks, passed: 0, limit: new LearntLimit(LIMIT_LASTS_MS) }
    this.#widths.set(member, width)
    return width
  }

  async #whole(
    reply: Log[],
    filter: LogFilter,
    span: BlockSpan,
    member: Member | undefined,
    rotation: number,
  ): Promise<Log[] | undefined> {
    const cuts = this.#cuts.get(member) ?? new LogCuts()
    this.#cuts.set(member, cuts)
    if (!this.#seeksCuts && !cuts.proven) return reply
    return cuts.whole(reply, span, {
      logs: (end) => this.#fetch(filter, end, rotation, false),
      receipts: async (block, insist) =>
        (await receiptLogs(this.#rpc, block, rotation, insist, this.#priority))?.filter((log) =>
          matches(filter, log),
        ),
    })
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
