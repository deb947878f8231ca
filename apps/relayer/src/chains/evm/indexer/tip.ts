import { firstCursor, witnessHolds, witnessOf } from '../../../core/indexing/cursors.ts'
import { headStart, union } from '../../../core/indexing/spans.ts'
import type { Census } from '../../../core/protocol.ts'
import { Urgency } from '../../../core/record.ts'
import type { Context } from '../../../engine/context.ts'
import type { Ledger } from '../../../engine/indexing/index-writer.ts'
import { FaultLog } from '../../../support/log.ts'
import type { Chain } from '../chain.ts'
import { isRpcError } from '../error-wordings.ts'
import type { BlockSpan, LogPage } from '../log-ranges.ts'
import type { Sources } from '../log-sources.ts'
import type { Block } from '../types.ts'
import { ChainWatches } from './chain-watches.ts'
import { findFork } from './fork.ts'
import { Rereader } from './rereader.ts'

/** A head that is lower for less than this is taken for a lagging endpoint. */
const LOWER_HEAD_PATIENCE_MS = 3_000
const CENSUS_REST_MS = 10_000
const CONTRADICTIONS_BEFORE_RESET = 3
/** When the tip is more log queries behind than this, the stretch is left to the backfill. */
const MAX_QUERIES_BEHIND = 4
const MIN_BLOCKS_TO_SKIP = 50

interface Chore {
  name: string
  run(): Promise<void>
}

/** Follows the chain's tip, and checks what is stored against it. */
export class TipFollower {
  readonly #chain: Chain
  readonly #sources: Sources
  readonly #ledger: Ledger
  readonly #context: Context
  readonly #watches: ChainWatches
  readonly #rereader: Rereader
  readonly #censusFaults: FaultLog
  readonly #choreRanAt = new Map<string, number>()
  #lowerSince: number | undefined
  #countedAt: string | undefined
  #contradictions = 0
  #censusRestsUntil = 0

  constructor(chain: Chain, sources: Sources, ledger: Ledger, context: Context) {
    this.#chain = chain
    this.#sources = sources
    this.#ledger = ledger
    this.#context = context
    this.#watches = new ChainWatches(chain, context.store.signals)
    this.#rereader = new Rereader(chain, sources, ledger, context.store.messages)
    this.#censusFaults = new FaultLog(context.log.child({ chain: chain.name }), 'The check for missing logs')
  }

  /** Returns whether the tip is still behind. */
  async step(): Promise<boolean> {
    const head = await this.#chain.settled.get(0)
    const { cursor } = this.#ledger
    if (head.number < cursor.witness.number) {
      this.#lowerSince ??= Date.now()
      if (Date.now() - this.#lowerSince > LOWER_HEAD_PATIENCE_MS) await this.#recover(head)
      return false
    }
    this.#lowerSince = undefined
    if (witnessHolds(cursor, head) === false) {
      await this.#recover(head)
      return true
    }
    const finalHeight = this.#chain.finalHeightAt(head)
    if (finalHeight > cursor.tip && finalHeight >= cursor.from) return this.#advance(head, finalHeight)
    // Between two blocks a poll is one call. Checks that are owed wait for the next block, unless none comes.
    const quiet = Date.now() - this.#chain.settled.changedAt > 1.5 * this.#chain.config.blockTimeMs
    if (quiet || this.#choreRanAt.size === 0) await this.#doOneChore(head)
    return false
  }

  async #advance(head: Block, finalHeight: number): Promise<boolean> {
    const ledger = this.#ledger
    const { cursor, epoch } = ledger
    const unread = { from: Math.max(cursor.from, cursor.tip + 1), to: finalHeight }
    const page = await this.#nextPage(unread)
    const known = witnessHolds(cursor, head)
    const holds = page.logs.length > 0 ? (known ?? (await this.#askWitness(head))) : known
    if (holds === false) {
      await this.#recover(head)
      return true
    }
    const skipped = { from: unread.from, to: page.from - 1 }
    for (const { logs, to } of headStart(page))
      await ledger.record(logs, epoch, Urgency.fresh, (current) => ({
        ...current,
        tip: to,
        witness: holds ? witnessOf(head) : current.witness,
        backfill: union([...current.backfill, skipped]),
      }))
    if (page.to < finalHeight) return true
    await this.#doOneChore(head)
    return false
  }

  /** From the oldest block, unless that is far behind or pruned: then the backfill gets what is passed over. */
  async #nextPage(unread: BlockSpan): Promise<LogPage> {
    const { logs } = this.#chain
    const { filter } = this.#sources
    if (unread.to - unread.from >= Math.max(MIN_BLOCKS_TO_SKIP, MAX_QUERIES_BEHIND * logs.width))
      return logs.page(filter, unread, 'newest')
    return logs.page(filter, unread, 'oldest').catch((error: unknown) => {
      if (isRpcError(error, 'pruned')) return logs.page(filter, unread, 'newest')
      throw error
    })
  }

  /** One check a poll, the longest owed first, holds an idle chain to three calls a block. */
  async #doOneChore(head: Block): Promise<void> {
    const ranAt = ({ name }: Chore): number => this.#choreRanAt.get(name) ?? 0
    const [chore] = (await this.#owedChores(head)).sort((a, b) => ranAt(a) - ranAt(b))
    if (!chore) return
    this.#choreRanAt.set(chore.name, performance.now())
    await chore.run()
  }

  async #owedChores(head: Block): Promise<Chore[]> {
    const { cursor, epoch } = this.#ledger
    const chores: Chore[] = []
    const look = await this.#watches.owed(head)
    const mark = `${epoch}:${cursor.tip}`
    const counts = this.#countedAt !== mark && Date.now() >= this.#censusRestsUntil
    const count = counts ? (): Promise<void> => this.#count(head, mark) : undefined
    // Reads of one block in one tick travel in one call.
    if (count && look && cursor.tip === head.number && this.#chain.settled === this.#chain.latest)
      chores.push({ name: 'census', run: async () => void (await Promise.all([count(), look()])) })
    else {
      if (count) chores.push({ name: 'census', run: count })
      if (look) chores.push({ name: 'watches', run: look })
    }
    if (witnessHolds(cursor, head) === undefined)
      chores.push({ name: 'witness', run: () => this.#checkWitness(head) })
    const reread = await this.#rereader.owed()
    if (reread) chores.push({ name: 'reread', run: reread })
    return chores
  }

  async #askWitness(head: Block): Promise<boolean> {
    const { witness } = this.#ledger.cursor
    return (await this.#chain.canonicalHash(witness.number, head)) === witness.hash
  }

  async #checkWitness(head: Block): Promise<void> {
    if (await this.#askWitness(head))
      await this.#ledger.update((cursor) => ({ ...cursor, witness: witnessOf(head) }))
    else await this.#recover(head)
  }

  async #count(head: Block, mark: string): Promise<void> {
    const { tip } = this.#ledger.cursor
    let census: Census
    try {
      census = await this.#sources.census(Math.max(0, tip))
      this.#censusFaults.recover()
    } catch (error) {
      // A node may keep no state as old as the final block. Holes between logs are still noticed.
      if (!isRpcError(error, 'pruned', 'other')) throw error
      this.#censusFaults.fail(
        `${error.message}. A missing log shows only once a later one is read.`,
        'refused',
      )
      this.#censusRestsUntil = Date.now() + CENSUS_REST_MS
      return
    }
    const agrees = tip < 0 || (await this.#ledger.reconcile(census, tip))
    this.#context.events.emit('diverged', this.#chain.name, !agrees)
    this.#contradictions = agrees ? 0 : this.#contradictions + 1
    if (agrees) this.#countedAt = mark
    else await this.#recover(head)
  }

  async #recover(head: Block): Promise<void> {
    const chain = this.#chain
    const { log, events } = this.#context
    const hopeless = this.#contradictions >= CONTRADICTIONS_BEFORE_RESET
    const fork = hopeless ? undefined : await findFork(chain, this.#ledger.store, head)
    this.#lowerSince = undefined
    if (fork) {
      await this.#ledger.rewind(fork)
      if (fork.undone.length === 0) return
      const { tip } = this.#ledger.cursor
      log.warn(
        { chain: chain.name },
        `A reorg undid ${fork.undone.length} indexed logs. Indexing again from block ${tip + 1}.`,
      )
    } else {
      const { scope, from } = this.#ledger.cursor
      await this.#ledger.reset(firstCursor(scope, from, chain.finalHeightAt(head), head))
      this.#contradictions = 0
      log.warn(
        { chain: chain.name },
        'The index contradicts the chain, and no reorg explains it. Indexing everything again.',
      )
    }
    events.emit('reorg', chain.name, 'origin')
  }
}
