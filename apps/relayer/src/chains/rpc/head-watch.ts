import type { ChainConfig } from '../../config/types.ts'
import type { Head } from '../../core/block.ts'
import { RpcError } from '../../core/rpc-error.ts'
import { systemClock } from '../../support/clock.ts'
import type { Priority } from './dialect.ts'
import type { Member } from './endpoint-pool.ts'
import type { Query, Rpc } from './rpc.ts'

/** After this many empty blocks, a chain is taken to make blocks by the clock and not on demand. */
const EMPTY_BLOCKS_OF_A_CLOCK = 5
/** A head that no endpoint has matched for this long may itself have been wrong. */
const HEAD_MEMORY_MS = 300_000

export interface Block extends Required<Head> {
  /** In Unix seconds. */
  timestamp: number
  transactionCount: number
  /** The least that a unit of gas costs in it, where the chain sets that. */
  baseFee?: bigint | undefined
}

/** Asks for a block by its number or a tag. It reads `undefined` from a node that lacks the block. */
export type BlockQuery<B> = (block: number | string) => Query<B | undefined>

/** Follows one block tag. Loops that ask at about the same time share one call. */
export class HeadWatch<B extends Block> {
  block: B | undefined
  answeredAt = 0
  changedAt = systemClock.uptime()
  readonly tag: string
  readonly #rpc: Rpc
  readonly #config: ChainConfig
  readonly #query: BlockQuery<B>
  #emptyBlocks = 0
  /** The endpoint that `block` came from. */
  #source: Member | undefined
  #recent: { askedAt: number; block: Promise<B> } | undefined

  constructor(rpc: Rpc, tag: string, config: ChainConfig, query: BlockQuery<B>) {
    this.#rpc = rpc
    this.tag = tag
    this.#config = config
    this.#query = query
  }

  get makesEmptyBlocks(): boolean {
    return this.#emptyBlocks >= EMPTY_BLOCKS_OF_A_CLOCK
  }

  /** A block that was asked for at most `maxAgeMs` ago. */
  get(maxAgeMs: number, priority?: Priority): Promise<B> {
    const now = systemClock.uptime()
    if (this.#recent && now - this.#recent.askedAt < maxAgeMs) return this.#recent.block
    const recent = { askedAt: now, block: this.#fetch({ ...this.#query(this.tag), priority }) }
    this.#recent = recent
    recent.block.catch(() => {
      if (this.#recent === recent) this.#recent = undefined
    })
    return recent.block
  }

  async #fetch(query: Query<B | undefined>): Promise<B> {
    // Only time in which the head was seen to stand still counts, since it may be read rarely.
    const overdueMs = this.answeredAt - this.changedAt - 3 * this.#config.blockTimeMs
    this.#rpc.pool.review(this.tag === 'latest' ? overdueMs : 0)
    const block = await (this.#rpc.needsQuorum ? this.#agreedHead(query) : this.#firstHead(query))
    if (!block) throw new RpcError('unknown-block', `the RPC has no ${this.tag} block`)
    this.answeredAt = systemClock.uptime()
    if (block.hash !== this.block?.hash) {
      this.changedAt = this.answeredAt
      if (block.transactionCount === 0) this.#emptyBlocks++
    }
    this.block = block
    return block
  }

  #lagOf({ number }: Block): number {
    return this.block && systemClock.uptime() - this.answeredAt < HEAD_MEMORY_MS
      ? this.block.number - number
      : 0
  }

  /** Only the endpoint that gave a head can take it back. From any other, a lower one is lag and not a reorg. */
  #firstHead(query: Query<B | undefined>): Promise<B | undefined> {
    let answered = false
    const read = (reply: unknown, from: Member): B | undefined => {
      const block = query.read(reply, from)
      if (!block || answered) return block
      const lag = this.#lagOf(block)
      if (lag > 0 && from !== this.#source)
        throw new RpcError('unknown-block', `the RPC at ${from.endpoint.host} is ${lag} blocks behind`)
      answered = true
      this.#source = from
      return block
    }
    return this.#rpc.query({ ...query, read })
  }

  /** Honest nodes are rarely at one height: take the highest block that a majority has reached. */
  async #agreedHead(query: Query<B | undefined>): Promise<B | undefined> {
    const { quorum } = this.#rpc
    const answers = await this.#rpc.survey(query)
    const heads = answers.filter((head) => head !== undefined).sort((a, b) => b.number - a.number)
    const reached = heads[quorum - 1]
    if (!reached || heads.filter(({ hash }) => hash === reached.hash).length >= quorum) return reached
    const lag = this.#lagOf(reached)
    if (lag > 0)
      throw new RpcError('unknown-block', `the endpoints disagree, and some are ${lag} blocks behind`)
    return this.#rpc.query(this.#query(reached.number))
  }
}
