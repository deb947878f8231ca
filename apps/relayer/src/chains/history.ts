import { completeNodes, frontierNodes, MemoryNodeStore, rootAt, type TreeNode } from '@ferry/merkle'
import type { ChainConfig } from '../config/types.ts'
import type { Head } from '../core/block.ts'
import type { ChainHistory, EventSearch, PartialTree, SearchTarget } from '../core/chain-history.ts'
import type { BlockSpan } from '../core/indexing/cursor.ts'
import { type EventSource, eventsOf, type Page, type ReadOptions } from '../core/indexing/event-source.ts'
import { type Found, leavesOf, placesOf, TREE_SEQUENCE } from '../core/indexing/indexed-event.ts'
import { isRpcError, RpcError } from '../core/rpc-error.ts'
import { systemClock } from '../support/clock.ts'

/** After a timeout or a gateway's error a source asks for less, so the next try may pass. */
const TOLERATED_FAILURES = 3
/** Any checkpoint from a message's leaf on will do, so later leaves are worth only a moment. */
const LATER_LEAVES_MS = 3_000

/** The start of a stretch of time is sought to within this part of its estimated length. */
const AGE_PRECISION = 1 / 64

/** A span, and the end from which it is read. */
type DirectedSpan = BlockSpan & Pick<ReadOptions, 'end'>

interface Chain {
  name: string
  head(maxAgeMs: number): Promise<Head>
}

/** The node will not serve this, as against one that is slow, behind or down. */
export const isRefusal = (error: unknown): error is RpcError => isRpcError(error, 'pruned', 'other')

/**
 * Whether `block` is part of the chain that ends in `head`. A lower block that the RPC lacks is its fault and no
 * reorg, so that throws. On some chains `parentHash` is not the previous block's hash, so it can only say yes.
 */
export async function isCanonical(
  source: Pick<EventSource, 'blockHash'>,
  { number, hash }: Head,
  head: Head,
): Promise<boolean> {
  if (!source.blockHash || number > head.number) return number <= head.number
  if (number === head.number) return hash === head.hash
  if (number === head.number - 1 && hash === head.parentHash) return true
  const found = await source.blockHash(number)
  if (found) return found === hash
  throw new RpcError('unknown-block', `the RPC has no block ${number}, though its head is ${head.number}`)
}

export async function* pagesOf(
  source: EventSource,
  { from, to }: BlockSpan,
  options: ReadOptions,
  tolerated = TOLERATED_FAILURES,
): AsyncGenerator<Page> {
  for (let failures = 0; from <= to; ) {
    const page = await source.read({ from, to }, options).catch((error: unknown) => {
      if (!isRpcError(error, 'timeout', 'unavailable') || ++failures > tolerated) throw error
    })
    if (!page) continue
    if (options.end === 'oldest') from = page.to + 1
    else to = page.from - 1
    yield page
  }
}

/** Where a walk begins: at a block, and below a number. With `endIsExact`, the entry just below is in or before that block. */
export interface WalkStart {
  sequence: string
  block: number
  end: number
  endIsExact: boolean
}

export interface WalkOptions extends Pick<ReadOptions, 'priority' | 'rotation'> {
  /** The lowest block to read. */
  floor?: number
}

/**
 * A sequence back to its first entry, newest page first. Where the source can look entries up by number, it does so
 * for those that the pages leave out.
 */
export async function* walkBack(
  source: EventSource,
  { sequence, block, end, endIsExact }: WalkStart,
  { floor = 0, priority, rotation }: WalkOptions = {},
): AsyncGenerator<Found & Pick<Page, 'from'>> {
  const wanted = { kind: 'numbers', missing: { [sequence]: end } } as const
  const pages = pagesOf(source, { from: floor, to: block }, { end: 'newest', wanted, priority, rotation })
  const byNumber = source.byNumber?.bind(source)
  if (!byNumber) return yield* pages
  const indexesIn = (found: Found): number[] =>
    placesOf(found).flatMap((place) => (place.sequence === sequence ? [place.index] : []))
  const lookUpDownTo = async function* (start: number, known: Set<number>): ReturnType<typeof walkBack> {
    for (; end > start; end--) {
      if (known.has(end - 1)) continue
      const found = await byNumber({ sequence, start, end }, { rotation })
      for (const index of indexesIn(found)) known.add(index)
      if (!known.has(end - 1)) throw new RpcError('unknown-block', `the RPC has no ${sequence} ${end - 1}`)
      yield { ...found, from: Math.min(...placesOf(found).map((place) => place.block)) + 1 }
    }
  }

  while (end > 0) {
    const page = await pages.next().catch((error: unknown) => {
      if (!isRefusal(error)) throw error
    })
    if (!page || page.done) break
    const indexes = indexesIn(page.value)
    if (indexes.length === 0) continue
    yield page.value
    if (!endIsExact) end = Math.max(...indexes) + 1
    endIsExact = true
    yield* lookUpDownTo(Math.min(...indexes), new Set(indexes))
  }
  yield* lookUpDownTo(0, new Set())
}

/**
 * At most `width` blocks that hold the moment `at`, found by halving. With `firstStep`, the search goes back from the
 * head in steps that double, and so asks for no block that is much older than the moment.
 */
async function blocksAround(
  source: Pick<EventSource, 'timeOf' | 'width'>,
  head: number,
  at: number,
  firstStep = Number.POSITIVE_INFINITY,
): Promise<BlockSpan> {
  let [from, to] = [0, head]
  for (let step = firstStep; to - from > source.width; step *= 2) {
    const block = Math.max(to - step, Math.floor((from + to) / 2))
    if (((await source.timeOf(block)) ?? 0) < at) from = block
    else to = block
  }
  return { from, to }
}

/**
 * `index.from`, with a count that stands for a length of time corrected by the times of the blocks below `tip`.
 * Indexing must start even if those cannot be read, so the count is then kept, or raised to what they have shown.
 */
export async function indexFrom(
  source: Pick<EventSource, 'timeOf'>,
  { from, fromAgeMs }: Pick<ChainConfig['index'], 'from' | 'fromAgeMs'>,
  tip: number,
): Promise<number> {
  if (fromAgeMs === undefined || tip <= 0) return from
  let isSure = true
  let hangs = false
  const timeOf = async (block: number): Promise<number | undefined> => {
    const time = hangs
      ? undefined
      : await source.timeOf(block).catch((error: unknown) => {
          if (!isRpcError(error)) throw error
          hangs = error.kind === 'timeout'
          return undefined
        })
    isSure &&= time !== undefined
    return time
  }
  const newest = await timeOf(tip)
  if (newest === undefined) return from
  const width = Math.ceil(-from * AGE_PRECISION)
  const found = (await blocksAround({ timeOf, width }, tip, newest - fromAgeMs, -from)).from - tip
  return isSure ? found : Math.min(found, from)
}

/** The blocks to search, the likeliest first. Clocks differ, so those on the other side of a moment follow. */
async function spansFor(source: EventSource, head: number, target: SearchTarget): Promise<DirectedSpan[]> {
  if (target.kind === 'facts') {
    const to = target.until === undefined ? head : (await blocksAround(source, head, target.until)).to
    return [{ from: target.fromBlock, to, end: 'oldest' }]
  }
  const at = target.kind === 'messages' ? target.before : target.after
  if (at === undefined) return [{ from: 0, to: head, end: 'newest' }]
  const { from, to } = await blocksAround(source, head, at)
  const split = target.kind === 'messages' ? to + 1 : from
  const later: DirectedSpan = { from: split, to: head, end: 'oldest' }
  const earlier: DirectedSpan = { from: 0, to: split - 1, end: 'newest' }
  return target.kind === 'messages' ? [earlier, later] : [later, earlier]
}

async function searchBlocks(source: EventSource, chain: Chain, search: EventSearch): Promise<string[]> {
  const { ids, target, timeoutMs } = search
  const spans = await spansFor(source, (await chain.head(0)).number, target)
  const deadline = systemClock.uptime() + timeoutMs
  const searchFor = async (protocol: string): Promise<string[]> => {
    const wanted = { kind: 'ids', ids, protocol, target: target.kind } as const
    let [from, to] = [Number.POSITIVE_INFINITY, -1]
    for (const { end, ...span } of spans)
      for await (const page of pagesOf(source, span, { end, wanted })) {
        search.take((await eventsOf(page)).map(({ event }) => event))
        if (search.isOver()) return []
        ;[from, to] = [Math.min(from, page.from), Math.max(to, page.to)]
        const unread = spans.some((other) => other.from <= other.to && (other.from < from || other.to > to))
        if (unread && systemClock.uptime() > deadline)
          return [`On ${chain.name} only blocks ${from} to ${to} were searched in ${timeoutMs / 1_000} s.`]
      }
    return []
  }
  return [...new Set((await Promise.all(search.protocols.map(searchFor))).flat())]
}

/** Reads leaves back from `block` until, with the peaks of a frontier, those of that block can be proved. */
async function readTree(source: EventSource, chain: Chain, block: number, ms: number): Promise<PartialTree> {
  const head = (await chain.head(0)).number
  // A node that has no state of that age still has the head's, whose peaks shorten the walk back.
  const { frontier } = await source.counts(Math.max(0, block - 1)).catch((error: unknown) => {
    if (!isRpcError(error, 'pruned', 'unknown-block', 'other')) throw error
    return source.counts(head)
  })
  const nodes = new MemoryNodeStore()
  let size = 0
  const add = async (found: TreeNode[]): Promise<void> => nodes.write(await completeNodes(nodes, found))
  const addLeaves = ({ events }: Found): Promise<void> => {
    const leaves = leavesOf(events)
    size = leaves.reduce((most, { index }) => Math.max(most, index + 1), size)
    return add(leaves)
  }
  if (frontier) await add(frontierNodes(frontier))

  let first: number | undefined
  let deadline = systemClock.uptime() + ms
  const start = { sequence: TREE_SEQUENCE, block, end: frontier?.count ?? 0, endIsExact: false }
  for await (const page of walkBack(source, start)) {
    await addLeaves(page)
    first = leavesOf(page.events.filter((located) => located.block === block))[0]?.index ?? first
    const isProvable = first !== undefined && page.from <= block && (await rootAt(nodes, first))
    if (isProvable || systemClock.uptime() > deadline) break
  }
  // A source that looks entries up may have no history to read forwards.
  if (source.byNumber) return { nodes, size }
  deadline = systemClock.uptime() + LATER_LEAVES_MS
  for await (const page of pagesOf(source, { from: block + 1, to: head }, { end: 'oldest' })) {
    await addLeaves(page)
    if (systemClock.uptime() > deadline) break
  }
  return { nodes, size }
}

/** A chain's past, from its source. */
export function historyOf(source: EventSource, chain: Chain): ChainHistory {
  return {
    transaction: (hash) => source.transaction(hash),
    timeOf: (block) => source.timeOf(block),
    isCanonical: (block, head) => isCanonical(source, block, head),
    async *events(span) {
      for await (const page of pagesOf(source, span, { end: 'oldest' }))
        yield { to: page.to, events: (await eventsOf(page)).map(({ event }) => event) }
    },
    search: (search) => searchBlocks(source, chain, search),
    tree: (block, timeoutMs) => readTree(source, chain, block, timeoutMs),
  }
}
