import type { IndexerPorts } from '../../../core/chain-driver.ts'
import type { BlockSpan } from '../../../core/indexing/cursor.ts'
import { anchorHolds, anchorOf, firstCursor } from '../../../core/indexing/cursors.ts'
import type { IndexSink } from '../../../core/indexing/index-sink.ts'
import type { OnChainCounts } from '../../../core/indexing/indexed-event.ts'
import { union } from '../../../core/indexing/spans.ts'
import { Urgency } from '../../../core/record.ts'
import { isRpcError } from '../../../core/rpc-error.ts'
import { FaultLog } from '../../../support/log.ts'
import type { EvmChain } from '../chain.ts'
import type { LogPage } from '../log-ranges.ts'
import type { Block } from '../types.ts'
import { ChainWatches } from './chain-watches.ts'
import { findFork } from './fork.ts'
import { headStart } from './head-start.ts'
import type { LogRecorder } from './log-recorder.ts'
import { Rereader } from './rereader.ts'

/** A head that is lower for less than this is taken for a lagging endpoint. */
const LOWER_HEAD_PATIENCE_MS = 3_000
const COUNTS_REST_MS = 10_000
const CONTRADICTIONS_BEFORE_RESET = 3
/** When the tip is more log queries behind than this, the stretch is left to the backfill. */
const MAX_QUERIES_BEHIND = 4
const MIN_BLOCKS_TO_SKIP = 50

interface Check {
  name: string
  run(): Promise<void>
}

/** Follows the chain's tip, and checks what is stored against it. */
export class TipFollower {
  readonly #chain: EvmChain
  readonly #recorder: LogRecorder
  readonly #index: IndexSink
  readonly #ports: IndexerPorts
  readonly #watches: ChainWatches
  readonly #rereader: Rereader
  readonly #countFaults: FaultLog
  readonly #checkRanAt = new Map<string, number>()
  #lowerSince: number | undefined
  #countedAt: string | undefined
  #contradictions = 0
  #countsRestUntil = 0

  constructor(chain: EvmChain, recorder: LogRecorder, ports: IndexerPorts) {
    this.#chain = chain
    this.#recorder = recorder
    this.#index = ports.index
    this.#ports = ports
    this.#watches = new ChainWatches(chain, ports.signals)
    this.#rereader = new Rereader(chain, recorder, ports)
    this.#countFaults = new FaultLog(ports.log.child({ chain: chain.name }), 'The check for missing logs')
  }

  /** Returns whether the tip is still behind. */
  async step(): Promise<boolean> {
    const head = await this.#chain.settled.get(0)
    const { cursor } = this.#index
    if (head.number < cursor.anchor.number) {
      this.#lowerSince ??= Date.now()
      if (Date.now() - this.#lowerSince > LOWER_HEAD_PATIENCE_MS) await this.#recover(head)
      return false
    }
    this.#lowerSince = undefined
    if (anchorHolds(cursor, head) === false) {
      await this.#recover(head)
      return true
    }
    const finalHeight = this.#chain.finalHeightAt(head)
    if (finalHeight > cursor.tip && finalHeight >= cursor.from) return this.#advance(head, finalHeight)
    // Between two blocks a poll is one call. Checks that are due wait for the next block, unless none comes.
    const quiet = Date.now() - this.#chain.settled.changedAt > 1.5 * this.#chain.config.blockTimeMs
    if (quiet || this.#checkRanAt.size === 0) await this.#runOneCheck(head)
    return false
  }

  async #advance(head: Block, finalHeight: number): Promise<boolean> {
    const { cursor, epoch } = this.#index
    const unread = { from: Math.max(cursor.from, cursor.tip + 1), to: finalHeight }
    const page = await this.#nextPage(unread)
    const known = anchorHolds(cursor, head)
    const holds = page.logs.length > 0 ? (known ?? (await this.#isAnchorCanonical(head))) : known
    if (holds === false) {
      await this.#recover(head)
      return true
    }
    const skipped = { from: unread.from, to: page.from - 1 }
    for (const { logs, to } of headStart(page))
      await this.#recorder.record(logs, epoch, Urgency.fresh, (current) => ({
        ...current,
        tip: to,
        anchor: holds ? anchorOf(head) : current.anchor,
        backfill: union([...current.backfill, skipped]),
      }))
    if (page.to < finalHeight) return true
    await this.#runOneCheck(head)
    return false
  }

  /** From the oldest block, unless that is far behind or pruned: then the backfill gets what is passed over. */
  async #nextPage(unread: BlockSpan): Promise<LogPage> {
    const { logs } = this.#chain
    const { filter } = this.#chain.sources
    if (unread.to - unread.from >= Math.max(MIN_BLOCKS_TO_SKIP, MAX_QUERIES_BEHIND * logs.width))
      return logs.page(filter, unread, 'newest')
    return logs.page(filter, unread, 'oldest').catch((error: unknown) => {
      if (isRpcError(error, 'pruned')) return logs.page(filter, unread, 'newest')
      throw error
    })
  }

  /** Runs the check that has been due longest. One check per poll keeps an idle chain at three calls a block. */
  async #runOneCheck(head: Block): Promise<void> {
    const ranAt = ({ name }: Check): number => this.#checkRanAt.get(name) ?? 0
    const [check] = (await this.#dueChecks(head)).sort((a, b) => ranAt(a) - ranAt(b))
    if (!check) return
    this.#checkRanAt.set(check.name, performance.now())
    await check.run()
  }

  async #dueChecks(head: Block): Promise<Check[]> {
    const { cursor, epoch } = this.#index
    const checks: Check[] = []
    const poll = await this.#watches.due(head)
    const mark = `${epoch}:${cursor.tip}`
    const counts = this.#countedAt !== mark && Date.now() >= this.#countsRestUntil
    const count = counts ? (): Promise<void> => this.#count(head, mark) : undefined
    // Reads of one block in one tick travel in one call.
    if (count && poll && cursor.tip === head.number && this.#chain.settled === this.#chain.latest)
      checks.push({ name: 'counts', run: async () => void (await Promise.all([count(), poll()])) })
    else {
      if (count) checks.push({ name: 'counts', run: count })
      if (poll) checks.push({ name: 'watches', run: poll })
    }
    if (anchorHolds(cursor, head) === undefined)
      checks.push({ name: 'anchor', run: () => this.#checkAnchor(head) })
    const reread = await this.#rereader.due()
    if (reread) checks.push({ name: 'reread', run: reread })
    return checks
  }

  async #isAnchorCanonical(head: Block): Promise<boolean> {
    const { anchor } = this.#index.cursor
    return (await this.#chain.canonicalHash(anchor.number, head)) === anchor.hash
  }

  async #checkAnchor(head: Block): Promise<void> {
    if (await this.#isAnchorCanonical(head))
      await this.#index.update((cursor) => ({ ...cursor, anchor: anchorOf(head) }))
    else await this.#recover(head)
  }

  async #count(head: Block, mark: string): Promise<void> {
    const { tip } = this.#index.cursor
    let counts: OnChainCounts
    try {
      counts = await this.#chain.sources.counts(Math.max(0, tip))
      this.#countFaults.recover()
    } catch (error) {
      // A node may keep no state as old as the final block. Holes between logs are still noticed.
      if (!isRpcError(error, 'pruned', 'other')) throw error
      this.#countFaults.fail(
        `${error.message}. A missing log shows only once a later one is read.`,
        'refused',
      )
      this.#countsRestUntil = Date.now() + COUNTS_REST_MS
      return
    }
    const agrees = tip < 0 || (await this.#index.reconcile(counts, tip))
    this.#ports.events.emit('diverged', this.#chain.name, !agrees)
    this.#contradictions = agrees ? 0 : this.#contradictions + 1
    if (agrees) this.#countedAt = mark
    else await this.#recover(head)
  }

  async #recover(head: Block): Promise<void> {
    const chain = this.#chain
    const { log, events } = this.#ports
    const needsReset = this.#contradictions >= CONTRADICTIONS_BEFORE_RESET
    const fork = needsReset ? undefined : await findFork(chain, this.#index, head)
    this.#lowerSince = undefined
    if (fork) {
      await this.#index.rewind(fork)
      if (fork.undone.length === 0) return
      const { tip } = this.#index.cursor
      log.warn(
        { chain: chain.name },
        `A reorg undid ${fork.undone.length} indexed logs. Indexing again from block ${tip + 1}.`,
      )
    } else {
      const { scope, from } = this.#index.cursor
      await this.#index.reset(firstCursor(scope, from, chain.finalHeightAt(head), head))
      this.#contradictions = 0
      log.warn(
        { chain: chain.name },
        'The index contradicts the chain, and no reorg explains it. Indexing everything again.',
      )
    }
    events.emit('reorg', chain.name, 'origin')
  }
}
