import type { ChainConfig } from '../../config/types.ts'
import type { ChainActivity } from '../../core/chain-driver.ts'
import type { ChainTip } from '../../core/indexing/event-source.ts'
import { isRpcError } from '../../core/rpc-error.ts'
import { systemClock } from '../../support/clock.ts'
import { clamp } from '../../support/numbers.ts'
import { type Block, type BlockQuery, HeadWatch } from './head-watch.ts'
import type { Rpc } from './rpc.ts'

const REST_MS = 5_000
const SAMPLE_MS = 3_600_000
const BASE_FEE_MAX_AGE_MS = 120_000
/** A finality tag moves in steps of many minutes. */
const TAG_LATE_MS = 3_600_000

/** Where a chain of hashed blocks stands: its head, its final block, and whether they move. */
export class Heads<B extends Block> {
  readonly latest: HeadWatch<B>
  /** Follows `reorgPeriod` when that is a tag, and otherwise is `latest`. */
  readonly settled: HeadWatch<B>
  readonly pollIntervalMs: number
  /** Between two looks at what is in no hurry. It is 0 when the operator has set `index.interval`. */
  readonly restMs: number
  readonly #rpc: Rpc
  readonly #config: ChainConfig
  readonly #query: BlockQuery<B>
  #verdict: { hash: string; keepsTime: boolean } | undefined

  constructor(rpc: Rpc, config: ChainConfig, query: BlockQuery<B>) {
    this.#rpc = rpc
    this.#config = config
    this.#query = query
    this.latest = new HeadWatch(rpc, 'latest', config, query)
    const tag = config.reorgPeriod
    const trails = typeof tag === 'string' && tag !== 'latest' && tag !== 'pending'
    this.settled = trails ? new HeadWatch(rpc, tag, config, query) : this.latest
    this.pollIntervalMs = config.index.intervalMs ?? clamp(config.blockTimeMs / 2, 500, 5_000)
    this.restMs = config.index.intervalMs ? 0 : REST_MS
  }

  block(number: number): Promise<B | undefined> {
    return this.#rpc.query(this.#query(number))
  }

  async finality(maxAgeMs: number): Promise<{ height: number; head: B }> {
    const head = await this.settled.get(maxAgeMs)
    return { height: this.#finalHeightAt(head), head }
  }

  async tip(maxAgeMs: number): Promise<ChainTip> {
    const head = await this.settled.get(maxAgeMs, 'tip')
    return { head, height: this.#finalHeightAt(head), makesEmptyBlocks: this.settled.makesEmptyBlocks }
  }

  /** In Unix milliseconds; `undefined` when the node no longer has the block. */
  async timeOf(number: number): Promise<number | undefined> {
    const block = await this.block(number).catch((error: unknown) => {
      if (!isRpcError(error, 'pruned', 'unknown-block', 'other')) throw error
    })
    return block ? block.timestamp * 1_000 : undefined
  }

  activity(): ChainActivity {
    const { settled, latest } = this
    const { block } = settled
    // Only time in which the head was asked for counts: this replica may just have taken over.
    const quietMs = settled.answeredAt - settled.changedAt
    const lateMs = settled === latest ? Math.max(5_000, 3 * this.#config.blockTimeMs) : TAG_LATE_MS
    const pace = quietMs < lateMs ? 'moving' : this.#keepsTime() ? 'overdue' : 'idle'
    const heights = block && {
      head: block.number,
      finalHeight: this.#finalHeightAt(block),
      headAgeMs: systemClock.uptime() - settled.answeredAt,
    }
    const isRecent = systemClock.uptime() - latest.answeredAt < BASE_FEE_MAX_AGE_MS
    const baseFee = isRecent ? latest.block?.baseFee : undefined
    return { ...heights, baseFee, quietMs, pace }
  }

  /** The newest block that `reorgPeriod` calls final; -1 while the chain is younger than that. */
  #finalHeightAt(settled: B): number {
    const { reorgPeriod } = this.#config
    return Math.max(-1, settled.number - (typeof reorgPeriod === 'number' ? reorgPeriod : 0))
  }

  /**
   * Whether a quiet chain makes blocks by the clock and not on demand. Empty blocks show that, but a busy chain
   * has none, so its past is asked: once for each head that it rests at, and in the background.
   */
  #keepsTime(): boolean {
    const { block: head, makesEmptyBlocks } = this.settled
    if (makesEmptyBlocks || !head) return makesEmptyBlocks
    if (this.#verdict?.hash === head.hash) return this.#verdict.keepsTime
    const verdict = { hash: head.hash, keepsTime: false }
    this.#verdict = verdict
    this.#keptPace(head).then(
      (kept) => Object.assign(verdict, { keepsTime: kept }),
      () => {
        this.#verdict = undefined
      },
    )
    return false
  }

  /** Whether the hour of blocks before `head` came at about the configured pace. */
  async #keptPace(head: B): Promise<boolean> {
    const blocks = Math.ceil(SAMPLE_MS / this.#config.blockTimeMs)
    const earlier = head.number >= blocks ? await this.block(head.number - blocks) : undefined
    const tookMs = earlier ? (head.timestamp - earlier.timestamp) * 1_000 : 0
    return tookMs >= SAMPLE_MS / 2 && tookMs <= SAMPLE_MS * 2
  }
}
