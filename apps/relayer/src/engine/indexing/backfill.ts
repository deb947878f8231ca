import { isRefusal } from '../../chains/history.ts'
import type { BlockSpan } from '../../core/indexing/cursor.ts'
import { eventsOf, type Page, type ReadOptions } from '../../core/indexing/event-source.ts'
import { partsOf, union, without } from '../../core/indexing/spans.ts'
import { Urgency } from '../../core/record.ts'
import { isRpcError, type RpcError, UnconfirmedError } from '../../core/rpc-error.ts'
import { type Indexing, SlowRetry } from './background.ts'

export const IDLE_MS = 1_000
export const BACKPRESSURE_MS = 200
const FAILURES_OF_UNREADABLE = 3
const FAILURES_BEFORE_LOOKUPS = 5
/** After this long, an endpoint that stays throttled or down no longer keeps the others' refusal in doubt. */
const UNHEARD_PATIENCE_MS = 600_000
const SAMPLE_STRIDE = 4

type OldPage = Page | { unreadable: RpcError }

/** Reads behind the tip. A block that every endpoint keeps failing while the tip's block reads is unreadable, in any words. */
export class OldBlocks {
  readonly #indexing: Pick<Indexing, 'source' | 'index' | 'clock'>
  #failures = 0
  #unconfirmedSince: number | undefined

  constructor(indexing: Pick<Indexing, 'source' | 'index' | 'clock'>) {
    this.#indexing = indexing
  }

  /** Gives `unreadable` when the block at that end of the span is. A failure that may yet pass is thrown. */
  async read(span: BlockSpan, options: ReadOptions): Promise<OldPage> {
    const { source } = this.#indexing
    const edge = options.end === 'oldest' ? span.from : span.to
    // Once the block itself has failed, wider reads would only repeat that.
    const hasFailed = this.#failures > 0 || this.#unconfirmedSince !== undefined
    const asked = hasFailed && !source.byNumber ? { from: edge, to: edge } : span
    const page = await source.read(asked, options).catch(async (error: unknown) => {
      if (!isRpcError(error) || error.kind === 'rate-limit' || !(await this.#givesUp(error, edge)))
        throw error
      return { unreadable: error }
    })
    this.#failures = 0
    this.#unconfirmedSince = undefined
    return page
  }

  async #givesUp(error: RpcError, block: number): Promise<boolean> {
    const { source, index, clock } = this.#indexing
    // Giving up loses nothing where entries can be looked up.
    if (source.byNumber) return isRefusal(error) || ++this.#failures >= FAILURES_BEFORE_LOOKUPS
    if (error instanceof UnconfirmedError) {
      this.#unconfirmedSince ??= clock.uptime()
      if (clock.uptime() - this.#unconfirmedSince < UNHEARD_PATIENCE_MS) return false
    }
    if (error.kind === 'pruned') return true
    const { tip } = index.cursor
    const failsAlone = block !== tip && !(await this.#reads(block)) && (await this.#reads(tip))
    this.#failures = failsAlone ? this.#failures + 1 : 0
    return this.#failures >= FAILURES_OF_UNREADABLE
  }

  /** The newest block of a span that can be read, by samples at growing distances and then by halving. */
  async newestReadable(span: BlockSpan): Promise<number | undefined> {
    let unreadable = span.to + 1
    let block = span.to
    for (let distance = 1; !(await this.#reads(block)); distance *= SAMPLE_STRIDE) {
      if (block === span.from) return undefined
      unreadable = block
      block = Math.max(span.from, span.to - distance)
    }
    while (unreadable - block > 1) {
      const middle = Math.floor((block + unreadable) / 2)
      if (await this.#reads(middle)) block = middle
      else unreadable = middle
    }
    return block
  }

  #reads(block: number): Promise<boolean> {
    return this.#indexing.source.read({ from: block, to: block }, { end: 'newest', priority: 'tip' }).then(
      () => true,
      (error: unknown) => {
        if (!isRpcError(error) || error.kind === 'rate-limit') throw error
        return false
      },
    )
  }
}

/** Reads the history behind the tip, newest first. */
export class Backfill {
  readonly #indexing: Indexing
  readonly #blocks: OldBlocks
  readonly #unreachableRetry: SlowRetry
  readonly #firstTip: number
  #warnedOf = ''
  /** The next page, which is fetched while one is stored. */
  #ahead: (BlockSpan & { epoch: number; page: Promise<OldPage> }) | undefined

  constructor(indexing: Indexing) {
    this.#indexing = indexing
    this.#blocks = new OldBlocks(indexing)
    this.#unreachableRetry = new SlowRetry(indexing.clock)
    this.#firstTip = indexing.index.cursor.tip
  }

  /** Returns how long to pause. */
  async step(): Promise<number> {
    const { source, index } = this.#indexing
    await index.takeRescans()
    const { cursor, epoch } = index
    const span = cursor.backfill.at(-1)
    if (!span) return (await this.#sampleUnreachable()) ? 0 : IDLE_MS
    // The first poll says from which number each sequence is wanted.
    if (source.byNumber && Object.keys(cursor.runs).length === 0) return IDLE_MS
    if (await index.isBackedUp()) return BACKPRESSURE_MS
    const ahead = this.#ahead
    this.#ahead = undefined
    const isAhead = ahead?.epoch === epoch && ahead.from === span.from && ahead.to === span.to
    const page = await (isAhead ? ahead.page : this.#read(span))
    if ('unreadable' in page) return this.#giveUp(span, page.unreadable).then(() => 0)
    const rest = { from: span.from, to: page.from - 1 }
    if (rest.from <= rest.to) this.#ahead = { ...rest, epoch, page: this.#read(rest) }
    await this.#store(page, epoch)
    return 0
  }

  #read(span: BlockSpan): Promise<OldPage> {
    const page = this.#blocks.read(span, { end: 'newest', wanted: { kind: 'sent' } })
    // Its failure is met when the page is awaited, which may be never.
    page.catch(() => undefined)
    return page
  }

  async #store(page: Page, epoch: number): Promise<void> {
    const { index } = this.#indexing
    const past = await index.pastRetention(page.events)
    const whole = { ...page, events: await eventsOf(page, past) }
    const { refined } = page
    const refineLater = past.size > 0 && refined ? () => refined(undefined, 'history') : undefined
    // A write's messages are prepared oldest first, so one sent just before a start would wait for all the others.
    for (const part of page.to === this.#firstTip ? partsOf(whole).reverse() : [whole])
      await index.record(
        { ...part, span: part, refineLater, pastRetention: past },
        epoch,
        Urgency.backfill,
        (cursor) => ({
          ...cursor,
          backfill: without(cursor.backfill, part),
          unreachable: without(cursor.unreachable, part),
        }),
      )
  }

  async #giveUp(span: BlockSpan, error: RpcError): Promise<void> {
    const { source, index, log } = this.#indexing
    await index.update((cursor) => ({
      ...cursor,
      backfill: without(cursor.backfill, span),
      unreachable: source.byNumber ? cursor.unreachable : union([...cursor.unreachable, span]),
    }))
    const blocks = `blocks ${span.from} to ${span.to}`
    if (blocks === this.#warnedOf) return
    this.#warnedOf = blocks
    this.#unreachableRetry.reset()
    log.warn(
      source.byNumber
        ? `The history of ${blocks} cannot be read (${error.message}). What the index lacks of them is looked up by number.`
        : `The RPC has pruned ${blocks}, or cannot read them (${error.message}). Messages in them are not relayed until an RPC that has them is added.`,
    )
  }

  /** The node may have recovered, another may have come back, or only the newest of these blocks may be bad. */
  async #sampleUnreachable(): Promise<boolean> {
    const { index } = this.#indexing
    const { unreachable } = index.cursor
    if (unreachable.length === 0 || !this.#unreachableRetry.isDue) return false
    this.#unreachableRetry.putOff()
    for (const span of unreachable.toReversed()) {
      const to = await this.#blocks.newestReadable(span)
      if (to === undefined) continue
      const readable = { from: span.from, to }
      await index.update((cursor) => ({ ...cursor, backfill: union([...cursor.backfill, readable]) }))
    }
    return true
  }
}
