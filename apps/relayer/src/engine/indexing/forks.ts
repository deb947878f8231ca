import type { Hex } from '@ferry/codec'
import { LRUCache } from 'lru-cache'
import { isCanonical } from '../../chains/history.ts'
import type { Head } from '../../core/block.ts'
import { type Cursor, JOURNAL_SIZE, type JournalEntry } from '../../core/indexing/cursor.ts'
import { type Fork, firstCursor } from '../../core/indexing/cursors.ts'
import type { ChainTip, EventSource } from '../../core/indexing/event-source.ts'
import { isRpcError, RpcError } from '../../core/rpc-error.ts'
import { groupBy } from '../../support/collections.ts'
import { FaultLog } from '../../support/log.ts'
import type { Indexing } from './background.ts'

/** Events that were read while a reorg happened are canonical, and may lie above some that are not. */
const CANONICAL_BLOCKS_IN_A_ROW = 3
const REMEMBERED_HEADS = 256
/** A head that is lower for less than this is taken for a lagging endpoint. */
const LOW_HEAD_PATIENCE_MS = 3_000
/** On a chain with no clock, a head that is lower for more than this is taken to have dropped for good. */
const DROPPED_HEAD_MS = 10_000
/** How long the tip waits for an earlier block that the RPC does not give, though it gives the head. */
const MISSING_BLOCK_PATIENCE_MS = 10_000
const CONTRADICTIONS_BEFORE_RESET = 3

type Blocks = Pick<EventSource, 'blockHash' | 'read'>

/** On some chains an event names its block by another hash than the header does, so the block's events must agree too. */
async function lostIn(
  source: Blocks,
  block: number,
  entries: JournalEntry[],
  head: Head,
): Promise<JournalEntry[]> {
  const others: JournalEntry[] = []
  for (const [hash, alike] of groupBy(entries, ({ blockHash }) => blockHash))
    if (!(await isCanonical(source, { number: block, hash }, head))) others.push(...alike)
  if (others.length === 0) return others
  const page = await source
    .read({ from: block, to: block }, { end: 'oldest', priority: 'delivery' })
    .catch((error: unknown) => {
      // The header's word stands.
      if (!isRpcError(error)) throw error
    })
  return others.filter((entry) => !page?.events.some(({ blockHash }) => blockHash === entry.blockHash))
}

export interface ForkSearch extends Pick<ChainTip, 'head' | 'height'> {
  /** Newest first. */
  journal: readonly JournalEntry[]
  /** The head is another block than the one that was seen at its height. */
  headIsReplaced: boolean
  /** The head has stayed lower, and no next block can be expected to show why. */
  headHasDropped: boolean
  /** A block that the RPC does not give is taken to be canonical, rather than waited for. */
  assumesCanonical: boolean
}

/**
 * Whether the entries above the head may be taken back, when none below it is lost. Without proof only facts may:
 * that makes Ferry look at a message again, and never give one up.
 */
async function mayUndo(source: Blocks, above: readonly JournalEntry[], search: ForkSearch): Promise<boolean> {
  const [newest] = above
  if (!newest || search.headIsReplaced) return true
  if (!search.headHasDropped || above.some(({ fact }) => !fact)) return false
  return (await source.blockHash?.(newest.block)) !== newest.blockHash
}

/**
 * Walks back to where the stored events are canonical. It is `too-deep` when the journal ends first, and `unproven`
 * when events lie above the head and no block is seen to be replaced, as on a node that has merely fallen behind.
 */
export async function findFork(source: Blocks, search: ForkSearch): Promise<Fork | 'too-deep' | 'unproven'> {
  const { head, height, journal } = search
  const above = journal.filter(({ block }) => block > head.number)
  const undone: JournalEntry[] = []
  let canonical: number[] = []
  for (const [block, entries] of groupBy(journal.slice(above.length), (entry) => entry.block)) {
    const lost = await lostIn(source, block, entries, head).catch((error: unknown) => {
      // Below a canonical block, one that is missing is most likely pruned.
      if (!isRpcError(error) || (canonical.length === 0 && !search.assumesCanonical)) throw error
    })
    undone.push(...(lost ?? []))
    canonical = lost?.length ? [] : [...canonical, block]
    if (!lost || canonical.length === CANONICAL_BLOCKS_IN_A_ROW) break
  }
  if (undone.length === 0 && !(await mayUndo(source, above, search))) return 'unproven'
  if (canonical.length === 0 && journal.length >= JOURNAL_SIZE) return 'too-deep'
  return { head, finalHeight: height, undone: [...above, ...undone], lastGood: canonical[0] ?? -1 }
}

export interface ForkSigns {
  anchor: Cursor['anchor']
  head: Head
  /** How long the head has been below the anchor. */
  lowMs: number
  /** A check has found something that a reorg would explain. */
  suspectsFork: boolean
  /** How often in a row the contracts' counts or root have contradicted the index. */
  contradictions: number
}

/** What a new head leads to. `rewind` compares the stored blocks with the chain's: only that shows a reorg. */
export function nextStep(signs: ForkSigns): 'read' | 'wait' | 'rewind' | 'reset' {
  const { anchor, head } = signs
  if (head.number < anchor.number) return signs.lowMs > LOW_HEAD_PATIENCE_MS ? 'rewind' : 'wait'
  if (signs.contradictions >= CONTRADICTIONS_BEFORE_RESET) return 'reset'
  const isReplaced = head.number === anchor.number && head.hash !== undefined && head.hash !== anchor.hash
  return isReplaced || signs.suspectsFork ? 'rewind' : 'read'
}

/** Gathers the signs that the index holds something which the chain does not, and takes that back. */
export class ForkWatch {
  readonly #indexing: Indexing
  /** The hashes of recent heads, by height. */
  readonly #seen = new LRUCache<number, Hex>({ max: REMEMBERED_HEADS })
  readonly #anchorFaults: FaultLog
  #suspectsFork = false
  #contradictions = 0
  #lowSince: number | undefined
  /** Since when an earlier block has been failing to read. */
  #missingSince: number | undefined

  constructor(indexing: Indexing) {
    this.#indexing = indexing
    this.#anchorFaults = new FaultLog(indexing.log, 'The check for reorgs')
  }

  get headIsLow(): boolean {
    return this.#lowSince !== undefined
  }

  /** Whether there is a sign that the next polls must look into. */
  get isUnsettled(): boolean {
    return this.headIsLow || this.#suspectsFork || this.#contradictions > 0
  }

  suspectFork(): void {
    this.#suspectsFork = this.#indexing.source.blockHash !== undefined
  }

  /** Takes the result of a comparison with the contracts' counts. */
  noteCounts(agrees: boolean): void {
    this.#indexing.events.emit('diverged', this.#indexing.chain.name, !agrees)
    this.#contradictions = agrees ? 0 : this.#contradictions + 1
    if (!agrees) this.suspectFork()
  }

  /** Acts on the signs so far. Returns false when the poll must end there. */
  async allowsReading(tip: ChainTip): Promise<boolean> {
    const { index, clock } = this.#indexing
    const { anchor } = index.cursor
    const { head } = tip
    this.#lowSince = head.number < anchor.number ? (this.#lowSince ?? clock.uptime()) : undefined
    if (!this.headIsLow) this.#seen.set(head.number, head.hash)
    const signs = { suspectsFork: this.#suspectsFork, contradictions: this.#contradictions }
    const step = nextStep({ ...signs, anchor, head, lowMs: this.#since(this.#lowSince) })
    if (step === 'rewind') await this.rewind(tip)
    if (step === 'reset') await this.#reset(tip)
    return step === 'read'
  }

  /** While the anchor is canonical, nothing that is stored was reorged. A node may have pruned it for good. */
  async anchorHolds(head: Head): Promise<boolean> {
    const { source, index, clock } = this.#indexing
    try {
      const holds = await isCanonical(source, index.cursor.anchor, head)
      this.#missingSince = undefined
      this.#anchorFaults.recover()
      return holds
    } catch (error) {
      this.#missingSince ??= clock.uptime()
      if (!isRpcError(error) || this.#since(this.#missingSince) <= MISSING_BLOCK_PATIENCE_MS) throw error
      const detail = `an earlier block cannot be read, so only the contracts' counts can show a reorg up to it`
      this.#anchorFaults.fail(`${detail}: ${error.message}`, 'rpc')
      return true
    }
  }

  async rewind(tip: ChainTip): Promise<void> {
    const { chain, source, index, log, events, clock } = this.#indexing
    const { head, height } = tip
    this.#missingSince ??= clock.uptime()
    const fork = await findFork(source, {
      head,
      height,
      journal: await index.journal(),
      headIsReplaced: (this.#seen.get(head.number) ?? head.hash) !== head.hash,
      // A reorg shows in its next block. A chain that makes blocks on demand may be waiting for Ferry to send it.
      headHasDropped: !tip.makesEmptyBlocks && this.#since(this.#lowSince) > DROPPED_HEAD_MS,
      assumesCanonical: this.#since(this.#missingSince) > MISSING_BLOCK_PATIENCE_MS,
    })
    this.#missingSince = undefined
    if (fork === 'too-deep') return this.#reset(tip)
    if (fork === 'unproven')
      throw new RpcError(
        'unknown-block',
        `the RPC's head has fallen back to block ${head.number}, below indexed logs`,
      )
    await index.rewind(fork)
    this.#lowSince = undefined
    this.#suspectsFork = false
    if (fork.undone.length === 0) return
    this.#seen.clear()
    const next = index.cursor.tip + 1
    log.warn(`A reorg undid ${fork.undone.length} indexed logs. Indexing again from block ${next}.`)
    events.emit('reorg', chain.name, 'origin')
  }

  async #reset({ head, height }: ChainTip): Promise<void> {
    const { chain, index, log, events } = this.#indexing
    await index.reset(firstCursor(index.cursor.scope, index.cursor.from, height, head))
    this.#lowSince = undefined
    this.#suspectsFork = false
    this.#contradictions = 0
    log.warn('The index contradicts the chain, and no reorg explains it. Indexing everything again.')
    events.emit('reorg', chain.name, 'origin')
  }

  #since(start: number | undefined): number {
    return start === undefined ? 0 : this.#indexing.clock.uptime() - start
  }
}
