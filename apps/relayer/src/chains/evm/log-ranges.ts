import type { Address, Hex } from 'viem'
import type { BlockSpan } from '../../core/indexing/cursor.ts'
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
  blocks: number
  /** It grows slowly, as a wider query has met what looks like a limit. */
  refused: boolean
  /** The widest query that has passed. */
  passed: number
  /** What it was before the present run of failures. */
  before?: Pick<Width, 'blocks' | 'refused'>
}

export const matches = ({ addresses, topics, subjects }: LogFilter, log: Log): boolean =>
  addresses.includes(log.address) &&
  topics.includes(log.topics[0] as Hex) &&
  (subjects?.includes(log.topics[1] as Hex) ?? true)

/** Returns the width to try after a query of `blocks` failed. A limit may come in any words, or as an outage. */
function narrow(width: Width, blocks: number, error: RpcError): number {
  width.before ??= { blocks: width.blocks, refused: width.refused }
  // An outage is taken for a limit when it meets the very query that goes beyond what has passed.
  const outgrew = width.passed > 0 && blocks > width.passed && error.kind !== 'rate-limit'
  width.refused ||= outgrew || isRpcError(error, 'range', 'other', 'timeout')
  width.blocks = Math.floor(blocks / 2)
  return width.blocks
}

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

  /** For when the failures that narrowed the ranges turn out to have been about the blocks. */
  forgetLimits(): void {
    this.#widths.clear()
  }

  /** Reads as much of `span` as one query allows, starting from its `oldest` or `newest` end. */
  async page(filter: LogFilter, span: BlockSpan, end: 'oldest' | 'newest', rotation = 0): Promise<LogPage> {
    const member = this.#memberAt(rotation)
    const width = this.#widthOf(member)
    let blocks = Math.min(Math.floor(width.blocks), span.to - span.from + 1)
    for (;;) {
      const from = end === 'oldest' ? span.from : span.to - blocks + 1
      const range = { from, to: from + blocks - 1 }
      try {
        const reply = await this.#fetch(filter, range, rotation, blocks > Math.max(1, width.passed))
        const logs = await this.#whole(reply, filter, range, member, rotation)
        if (!logs) throw new RpcError('range', `eth_getLogs: the reply was cut at ${reply.length} logs`)
        this.#widen(width, blocks, logs.length)
        return { ...range, logs }
      } catch (error) {
        if (!isRpcError(error)) throw error
        if (blocks === 1) {
          // One block fails too, so the width was not the cause.
          Object.assign(width, width.before, { before: undefined })
          throw error
        }
        // These say where the node's blocks end, not how wide a query may be.
        const lacksBlocks = error.kind === 'pruned' || error.kind === 'unknown-block'
        blocks = lacksBlocks ? Math.floor(blocks / 2) : narrow(width, blocks, error)
        if (!lacksBlocks && error.kind !== 'range' && error.kind !== 'other') throw error
      }
    }
  }

  #widen(width: Width, blocks: number, logs: number): void {
    width.before = undefined
    width.passed = Math.max(width.passed, blocks)
    if (logs > COMFORTABLE_LOGS) width.blocks = Math.max(1, (blocks * COMFORTABLE_LOGS) / logs)
    else if (blocks === Math.floor(width.blocks)) {
      const growth = width.refused || logs > COMFORTABLE_LOGS / 2 ? 1.05 : 2
      width.blocks = Math.min(this.#maxWidth, width.blocks * growth)
    }
  }

  #memberAt(rotation: number): Member | undefined {
    return this.#rpc.needsQuorum ? undefined : this.#rpc.pool.ranked(rotation, this.#priority)[0]
  }

  #widthOf(member: Member | undefined): Width {
    const blocks = Math.min(FIRST_WIDTH, this.#maxWidth)
    const width = this.#widths.get(member) ?? { blocks, refused: false, passed: 0 }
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
