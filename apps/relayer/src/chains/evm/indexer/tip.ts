import { LRUCache } from 'lru-cache'
import type { Hex } from 'viem'
import type { IndexerPorts } from '../../../core/chain-driver.ts'
import type { BlockSpan } from '../../../core/indexing/cursor.ts'
import { anchorOf, firstCursor } from '../../../core/indexing/cursors.ts'
import type { IndexSink } from '../../../core/indexing/index-sink.ts'
import { union } from '../../../core/indexing/spans.ts'
import { Urgency } from '../../../core/record.ts'
import { isRpcError, RpcError } from '../../../core/rpc-error.ts'
import type { Logger } from '../../../support/log.ts'
import type { EvmChain } from '../chain.ts'
import type { LogRanges } from '../log-ranges.ts'
import type { ParsedLog } from '../log-sources.ts'
import type { Block } from '../types.ts'
import { Checks } from './checks.ts'
import { findFork, isAnchorCanonical } from './fork.ts'
import type { LogRecorder } from './log-recorder.ts'
import { partsOf } from './page-parts.ts'
import type { Tasks } from './tasks.ts'
import { buildsOnAnchor, givesUpOnBlock, hasDropped, nextStep, type Poll } from './tip-decisions.ts'

/** While a poll takes longer than this, checks start without it. */
const OVERDUE_MS = 2_000
const REMEMBERED_HEADS = 256

/** Follows the chain's tip. `tip-decisions.ts` says what to ask, and this asks it. */
export class TipFollower {
  readonly checks: Checks
  readonly #chain: EvmChain
  readonly #ranges: LogRanges
  readonly #recorder: LogRecorder
  readonly #index: IndexSink
  readonly #ports: IndexerPorts
  readonly #log: Logger
  /** The hashes of recent heads, by height. */
  readonly #seen = new LRUCache<number, Hex>({ max: REMEMBERED_HEADS })
  #failures = 0
  #lowerSince: number | undefined
  /** Since when an earlier block has been failing to read. */
  #blockMissingSince: number | undefined

  constructor(chain: EvmChain, recorder: LogRecorder, ports: IndexerPorts, tasks: Tasks) {
    this.#chain = chain
    this.#ranges = chain.logs.forTip()
    this.#recorder = recorder
    this.#index = ports.index
    this.#ports = ports
    this.#log = ports.log.child({ chain: chain.name })
    this.checks = new Checks(chain, recorder, ports, tasks)
  }

  /** How many blocks one log query can cover. */
  get width(): number {
    return this.#ranges.width
  }

  /** Whether there is a sign of a reorg that the next polls must look into. */
  get isUnsettled(): boolean {
    return this.#lowerSince !== undefined || this.checks.suspectsFork || this.checks.counts.contradictions > 0
  }

  /** A poll and one check. Returns whether the tip is still behind. */
  step(): Promise<boolean> {
    return this.checkingMeanwhile(async () => {
      const head = await this.#chain.settled.get(0, 'tip')
      const { outcome } = await this.poll(head)
      if (outcome !== 'behind') await this.startCheck(outcome, head)
      return outcome === 'behind'
    })
  }

  /** Checks go on while `look` hangs or fails. */
  async checkingMeanwhile<T>(look: () => Promise<T>): Promise<T> {
    // This can fail only on Redis, which the look reports itself.
    const checkAnyway = (): void => void this.checks.startOne('stuck', undefined).catch(() => undefined)
    const overdue = setInterval(checkAnyway, OVERDUE_MS).unref()
    try {
      return await look()
    } catch (error) {
      checkAnyway()
      throw error
    } finally {
      clearInterval(overdue)
    }
  }

  startCheck(outcome: Poll['outcome'], head: Block): Promise<void> {
    return this.checks.startOne(outcome, this.#lowerSince === undefined ? head : undefined)
  }

  async poll(head: Block): Promise<{ outcome: Poll['outcome'] | 'behind'; stored: ParsedLog[] }> {
    const { cursor } = this.#index
    const now = Date.now()
    this.#lowerSince = head.number < cursor.anchor.number ? (this.#lowerSince ?? now) : undefined
    if (this.#lowerSince === undefined) this.#seen.set(head.number, head.hash)
    const state = {
      cursor,
      head,
      finalHeight: this.#chain.finalHeightAt(head),
      width: this.#ranges.width,
      failures: this.#failures,
      lowerSince: this.#lowerSince,
      suspectsFork: this.checks.suspectsFork,
      contradictions: this.checks.counts.contradictions,
    }
    const step = nextStep(state, now)
    if (step.ask === 'nothing') return { outcome: 'unchanged', stored: [] }
    const stored = step.ask === 'logs' ? await this.#advance(head, step.span, step.end) : []
    if (step.ask === 'fork') await this.#recover(head)
    if (step.ask === 'everything') await this.#reset(head)
    const isBehind = this.#index.cursor.tip < state.finalHeight && this.#lowerSince === undefined
    return { outcome: isBehind ? 'behind' : 'advanced', stored }
  }

  async #advance(head: Block, unread: BlockSpan, end: 'oldest' | 'newest'): Promise<ParsedLog[]> {
    const { cursor, epoch } = this.#index
    const page = await this.#ranges.page(this.#chain.sources.filter, unread, end).catch((error: unknown) => {
      this.#failures++
      throw error
    })
    this.#failures = 0
    // With no log to store, the anchor can wait for its check.
    const holds =
      buildsOnAnchor(cursor, head) || (page.logs.length > 0 ? await this.#anchorHolds(head) : undefined)
    if (holds === false) return this.#recover(head).then(() => [])
    const skipped = { from: unread.from, to: page.from - 1 }
    const stored: ParsedLog[][] = []
    for (const { logs, to } of partsOf(page)) {
      const parsed = await this.#recorder.record(logs, epoch, Urgency.fresh, (current) => ({
        ...current,
        tip: to,
        anchor: holds ? anchorOf(head) : current.anchor,
        backfill: union([...current.backfill, skipped]),
      }))
      stored.push(parsed)
    }
    return stored.flat()
  }

  #anchorHolds(head: Block): Promise<boolean> {
    const { anchor } = this.#index.cursor
    return this.#withEarlierBlocks((givesUp) =>
      isAnchorCanonical(this.#chain, anchor, head).catch((error: unknown) => {
        if (!givesUp || !isRpcError(error)) throw error
        this.#log.warn(
          `Block ${anchor.number} cannot be read, so only the contracts' counts can show a reorg up to it: ${error.message}`,
        )
        return true
      }),
    )
  }

  /** A node may have pruned an earlier block, and the tip must not wait for it for good. */
  async #withEarlierBlocks<T>(read: (givesUp: boolean) => Promise<T>): Promise<T> {
    const now = Date.now()
    this.#blockMissingSince ??= now
    const result = await read(givesUpOnBlock(this.#blockMissingSince, now))
    this.#blockMissingSince = undefined
    return result
  }

  async #recover(head: Block): Promise<void> {
    const journal = await this.#index.journal()
    const headIsReplaced = (this.#seen.get(head.number) ?? head.hash) !== head.hash
    const headHasDropped = hasDropped(this.#lowerSince, this.#chain.settled.makesEmptyBlocks, Date.now())
    const fork = await this.#withEarlierBlocks((assumesCanonical) =>
      findFork(this.#chain, { head, journal, headIsReplaced, headHasDropped, assumesCanonical }),
    )
    if (fork === 'too-deep') return this.#reset(head)
    if (fork === 'unproven')
      throw new RpcError(
        'unknown-block',
        `the RPC's head has fallen back to block ${head.number}, below indexed logs`,
      )
    await this.#index.rewind(fork)
    this.#lowerSince = undefined
    this.checks.suspectsFork = false
    if (fork.undone.length === 0) return
    this.#seen.clear()
    const { tip } = this.#index.cursor
    this.#log.warn(`A reorg undid ${fork.undone.length} indexed logs. Indexing again from block ${tip + 1}.`)
    this.#ports.events.emit('reorg', this.#chain.name, 'origin')
  }

  async #reset(head: Block): Promise<void> {
    const { scope, from } = this.#index.cursor
    await this.#index.reset(firstCursor(scope, from, this.#chain.finalHeightAt(head), head))
    this.#lowerSince = undefined
    this.checks.suspectsFork = false
    this.checks.counts.contradictions = 0
    this.#log.warn('The index contradicts the chain, and no reorg explains it. Indexing everything again.')
    this.#ports.events.emit('reorg', this.#chain.name, 'origin')
  }
}
