import type { ChainConfig } from '../config/types.ts'
import { quantity, readBlock } from './replies.ts'
import type { Query, Rpc } from './rpc.ts'
import { RpcError } from './rpc-error.ts'
import type { Block } from './types.ts'

/** After this many empty blocks, a chain is taken to make blocks by the clock and not on demand. */
const EMPTY_BLOCKS_OF_A_CLOCK = 5

export function blockQuery(block: number | string): Query<Block | undefined> {
  const params = [typeof block === 'number' ? quantity(block) : block, false]
  return { method: 'eth_getBlockByNumber', params, read: readBlock }
}

/** Follows one block tag. Loops that ask at about the same time share one call. */
export class HeadWatch {
  block: Block | undefined
  answeredAt = 0
  changedAt = Date.now()
  readonly #rpc: Rpc
  readonly #tag: string
  readonly #config: ChainConfig
  #emptyBlocks = 0
  #recent: { askedAt: number; block: Promise<Block> } | undefined

  constructor(rpc: Rpc, tag: string, config: ChainConfig) {
    this.#rpc = rpc
    this.#tag = tag
    this.#config = config
  }

  get makesEmptyBlocks(): boolean {
    return this.#emptyBlocks >= EMPTY_BLOCKS_OF_A_CLOCK
  }

  /** A block that was asked for at most `maxAgeMs` ago. */
  get(maxAgeMs: number): Promise<Block> {
    const now = performance.now()
    if (!this.#recent || now - this.#recent.askedAt >= maxAgeMs)
      this.#recent = { askedAt: now, block: this.#fetch() }
    return this.#recent.block
  }

  async #fetch(): Promise<Block> {
    this.#rpc.pool.review(
      Date.now() - this.changedAt > 3 * this.#config.blockTimeMs && this.#tag === 'latest',
    )
    const block = await (this.#rpc.needsQuorum ? this.#agreedHead() : this.#rpc.query(blockQuery(this.#tag)))
    if (!block) throw new RpcError('unknown-block', `the RPC has no ${this.#tag} block`)
    this.answeredAt = Date.now()
    if (block.hash !== this.block?.hash) {
      this.changedAt = this.answeredAt
      if (block.transactionCount === 0) this.#emptyBlocks++
    }
    this.block = block
    return block
  }

  /** Honest nodes are rarely at one height: take the highest block that a majority has reached. */
  async #agreedHead(): Promise<Block | undefined> {
    const heads = await this.#rpc.survey(blockQuery(this.#tag))
    if (heads.every((head) => head?.hash === heads[0]?.hash)) return heads[0]
    return this.#rpc.query(blockQuery(Math.min(...heads.map((head) => head?.number ?? 0))))
  }
}
