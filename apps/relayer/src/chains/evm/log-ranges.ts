import type { Address, Hex } from 'viem'
import type { BlockSpan } from '../../core/indexing/cursor.ts'
import { isRpcError } from '../../core/rpc-error.ts'
import type { Member } from '../rpc/endpoint-pool.ts'
import type { Rpc } from '../rpc/rpc.ts'
import { quantity, readLogs } from './replies.ts'
import type { Log } from './types.ts'

const FIRST_WIDTH = 2_000
const MAX_WIDTH = 100_000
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
  refused: boolean
}

/** Reads logs in ranges that size themselves, per endpoint. */
export class LogRanges {
  readonly #rpc: Rpc
  readonly #maxWidth: number
  readonly #widths = new Map<Member | undefined, Width>()

  /** `chunk` is the operator's bound: a query spans at most from..from+chunk. */
  constructor(rpc: Rpc, chunk: number | undefined) {
    this.#rpc = rpc
    this.#maxWidth = chunk === undefined ? MAX_WIDTH : chunk + 1
  }

  /** How many blocks the next query could cover. */
  get width(): number {
    return this.#widthAt(0).blocks
  }

  /** Reads as much of `span` as one query allows, starting from its `oldest` or `newest` end. */
  async page(filter: LogFilter, span: BlockSpan, end: 'oldest' | 'newest', rotation = 0): Promise<LogPage> {
    const width = this.#widthAt(rotation)
    let blocks = Math.min(Math.floor(width.blocks), span.to - span.from + 1)
    for (;;) {
      const from = end === 'oldest' ? span.from : span.to - blocks + 1
      const to = from + blocks - 1
      try {
        const logs = await this.#fetch(filter, { from, to }, rotation)
        if (logs.length > COMFORTABLE_LOGS)
          width.blocks = Math.max(1, (blocks * COMFORTABLE_LOGS) / logs.length)
        else if (blocks === Math.floor(width.blocks)) {
          const growth = width.refused || logs.length > COMFORTABLE_LOGS / 2 ? 1.05 : 2
          width.blocks = Math.min(this.#maxWidth, width.blocks * growth)
        }
        return { from, to, logs }
      } catch (error) {
        if (blocks === 1 || !isRpcError(error) || error.kind === 'unknown-block') throw error
        blocks = Math.floor(blocks / 2)
        // Pruning says where history ends, not how wide a query may be.
        if (error.kind === 'pruned' && end === 'newest') continue
        if (error.kind === 'pruned') throw error
        // A limit may come in any words, or as an outage. Only a likely one makes the range slow to regrow.
        width.blocks = blocks
        width.refused ||= isRpcError(error, 'range', 'other', 'timeout')
        if (!isRpcError(error, 'range', 'other')) throw error
      }
    }
  }

  #widthAt(rotation: number): Width {
    const member = this.#rpc.needsQuorum ? undefined : this.#rpc.pool.ranked(rotation)[0]
    const width = this.#widths.get(member) ?? {
      blocks: Math.min(FIRST_WIDTH, this.#maxWidth),
      refused: false,
    }
    this.#widths.set(member, width)
    return width
  }

  async #fetch(
    { addresses, topics, subjects }: LogFilter,
    { from, to }: BlockSpan,
    rotation: number,
  ): Promise<Log[]> {
    const logs = await this.#rpc.query({
      method: 'eth_getLogs',
      params: [
        {
          address: addresses,
          topics: subjects ? [topics, subjects] : [topics],
          fromBlock: quantity(from),
          toBlock: quantity(to),
        },
      ],
      maxBytes: from === to ? MAX_BLOCK_BYTES : MAX_RANGE_BYTES,
      read: readLogs,
      rotation,
    })
    return logs.filter(({ blockNumber }) => blockNumber >= from && blockNumber <= to)
  }
}
