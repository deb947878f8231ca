import { type Frontier, frontierRoot } from '@ferry/merkle'
import { backoffMs, type Clock } from '../support/clock.ts'
import { FaultLog, type Logger } from '../support/log.ts'
import { errorText } from '../support/text.ts'
import type { Backlog } from './backlog.ts'
import type { Checkpoints } from './checkpoints.ts'
import type { Anchor, Claims } from './claims.ts'
import { LeafSearch, type SearchPorts, type SearchResult } from './leaf-search.ts'
import { isSame, sharedBase, type Tree, withoutLastPeak } from './trees.ts'
import { describeBallot, type Voters } from './voters.ts'

/** A quiet chain gets a vote this often, in case the endpoints that were glanced at are stuck. */
const VOTE_MS = 60_000
/** New leaves are sought in so many pages. Any more are left to the long search, which keeps its place. */
const NEW_PAGES = 4
/** The long search gives way to a new vote after so many pages. */
const PAGES_PER_TURN = 16
const SEARCH_RETRY = { minMs: 500, maxMs: 60_000 }
/** After so many errors in a row, the long search starts again from a newer tree, at another endpoint. */
const ERRORS_PER_SEARCH = 3
/** A first tree that later ones fail to extend so many times is taken for a wrong answer. */
const FIRST_TREE_TRIES = 3

export interface FollowerPorts extends SearchPorts {
  voters: Voters
  claims: Claims
  checkpoints: Checkpoints
  backlog: Backlog
  intervalMs: number
  clock: Clock
  log: Logger
}

/** `pending` needs another step at once. */
type Verdict = 'extends' | 'pending'

/**
 * Follows the hook's final tree. A tree is claimed and signed only when a quorum reports it, and events build it from
 * what was claimed before. A conflict takes both as well, so an endpoint that gets one of them wrong only causes delay.
 */
export class Follower {
  /** The last tree that a quorum reported. */
  observed: Tree | undefined
  /** The last one that was also accepted. */
  settled: Tree | undefined
  /** How many leaves the hook had at the last glance, final or not. */
  newestCount = 0
  /** The leaves before this index are history, which may take long to read. */
  startCount = Number.POSITIVE_INFINITY
  readonly #ports: FollowerPorts
  readonly #dissent: FaultLog
  readonly #history: FaultLog
  /** All of its leaves have been given to the backlog. */
  #covered: Frontier | undefined
  /** While nothing is claimed: the tree to start from. Nothing binds the validator to it yet. */
  #first: { tree: Tree; failures: number } | undefined
  #long:
    | { purpose: Frontier; search?: LeafSearch; errors: number; failures: number; dueAt: number }
    | undefined
  #rotation = 0
  #voteAt = 0

  constructor(ports: FollowerPorts) {
    this.#ports = ports
    this.#dissent = new FaultLog(ports.log, 'An endpoint was outvoted')
    this.#history = new FaultLog(ports.log, 'New leaves will be signed, and older ones are delayed')
  }

  /** Whether the backlog has been told of every leaf so far. */
  get hasCoveredAll(): boolean {
    return this.settled?.count === 0 || this.#covered !== undefined
  }

  /** Returns how long to pause. It throws what delays it. */
  async step(): Promise<number> {
    const { voters, claims, checkpoints, intervalMs, clock } = this.#ports
    if (checkpoints.halt || (await this.#isQuiet())) return intervalMs
    this.#voteAt = 0
    const tree = await voters.vote()
    this.observed = tree
    const dissenters = voters.dissenters(tree)
    if (dissenters.length > 0) this.#dissent.fail(dissenters.map(describeBallot).join('; '))

    const [anchor] = claims.anchors
    if (!anchor) return this.#begin(tree)
    for (const bound of claims.anchors) if ((await this.#compare(bound, tree)) === 'pending') return 0
    if (!(await this.#accept(anchor, tree))) return 0
    this.#voteAt = clock.uptime() + VOTE_MS
    return intervalMs
  }

  /** A reorg that replaces a leaf shows here too, as the whole tree is compared. */
  async #isQuiet(): Promise<boolean> {
    if (!this.settled || this.#ports.clock.uptime() >= this.#voteAt) return false
    const newest = await this.#ports.voters.glance()
    this.newestCount = newest?.count ?? 0
    return newest !== undefined && isSame(newest, this.settled)
  }

  /** Claims a tree that extends `start` and every anchor, and has it signed. False if another copy was first. */
  async #accept(start: Tree, tree: Tree): Promise<boolean> {
    const { claims, backlog } = this.#ports
    if (!(await claims.claim(tree, start))) return false
    const covered = this.#covered
    const base = covered ?? start
    this.#covered = tree
    this.#long = undefined
    this.settled = tree
    backlog.finalBlock = tree.block
    if (!covered) {
      this.startCount = start.count
      backlog.addHistory(start, claims.start)
    }
    if (tree.count > base.count) await backlog.addNew(base, tree)
    return true
  }

  /** With no past, the hook's frontier is the start. It is claimed once events bear it out: newer ones, or its last. */
  async #begin(tree: Tree): Promise<number> {
    const { intervalMs, clock } = this.#ports
    let first = this.#first
    if (
      !first ||
      first.failures >= FIRST_TREE_TRIES ||
      (tree.count <= first.tree.count && !isSame(tree, first.tree))
    )
      first = { tree, failures: 0 }
    this.#first = first

    if (tree.count > first.tree.count) {
      first.failures++
      if (!(await this.#buildsOn(first.tree, tree))) throw unbuilt(tree)
      return (await this.#accept(first.tree, tree)) ? intervalMs : 0
    }

    this.settled = tree
    this.#voteAt = clock.uptime() + VOTE_MS
    if (tree.count === 0) return intervalMs
    try {
      const found = await this.#searchLong(tree, tree, [withoutLastPeak(tree)])
      if (found) await this.#accept(tree, tree)
    } catch (error) {
      if (!(error instanceof Unproven)) throw error
      this.#history.fail(error.message, 'unproven')
      this.#voteAt = Math.min(this.#voteAt, this.#long?.dueAt ?? 0)
      return intervalMs
    }
    this.#voteAt = 0
    return 0
  }

  async #compare(anchor: Anchor, tree: Tree): Promise<Verdict> {
    const { checkpoints } = this.#ports
    if (isSame(anchor, tree)) return 'extends'
    if (tree.count < anchor.count) return this.#compareSmaller(anchor, tree)
    if (tree.count > anchor.count && (await this.#buildsOn(anchor, tree))) return 'extends'

    const trees = await this.#searchLong(anchor, tree, [anchor, sharedBase(anchor, tree)])
    const canonical = trees?.find(({ count }) => count === anchor.count)
    if (canonical && !isSame(canonical, anchor))
      checkpoints.halt ??= {
        index: anchor.count - 1,
        localRoot: frontierRoot(anchor),
        canonicalRoot: frontierRoot(canonical),
        keptIn: anchor.keptIn,
      }
    return 'pending'
  }

  /** Fewer leaves than were claimed are a lagging node, unless their root contradicts a stored checkpoint. */
  async #compareSmaller(anchor: Anchor, tree: Tree): Promise<Verdict> {
    const { checkpoints } = this.#ports
    const index = tree.count - 1
    const stored = index < 0 ? undefined : await checkpoints.read(index)
    const canonicalRoot = frontierRoot(tree)
    if (!stored || stored.root === canonicalRoot)
      throw new Error(
        `the hook has ${tree.count} leaves at final block ${tree.block}, and ${anchor.keptIn} shows that ${anchor.count} were final. It waits for the RPC to catch up. If this is a new chain, use a new db and storage.`,
      )
    const trees = await this.#searchLong(tree, tree, [sharedBase(anchor, tree)])
    if (trees)
      checkpoints.halt ??= { index, localRoot: stored.root, canonicalRoot, keptIn: 'checkpointSyncer' }
    return 'pending'
  }

  /** Whether the events of the blocks since `base` was last seen build `top` on it. */
  async #buildsOn(base: Tree, top: Tree): Promise<boolean> {
    const seen = this.settled && isSame(this.settled, base) ? this.settled : base
    const sought = {
      top,
      bases: [base],
      floor: seen.block + 1,
      rotation: this.#rotation,
      priority: 'tip',
    } as const
    const result = await new LeafSearch(this.#ports, sought)
      .run((pages) => pages < NEW_PAGES)
      .catch((error: unknown) => {
        this.#rotation++
        throw error
      })
    if (result.status === 'failed') this.#rotation++
    return result.status === 'built'
  }

  /**
   * Goes on with the search that was started for `purpose`, whose tree may be an earlier vote's. It reads as far back
   * as it takes. Returns the trees of `replay`, or `undefined` while it is under way.
   */
  async #searchLong(purpose: Frontier, top: Tree, bases: Frontier[]): Promise<Frontier[] | undefined> {
    const { clock } = this.#ports
    if (!this.#long || !isSame(this.#long.purpose, purpose))
      this.#long = { purpose, errors: 0, failures: 0, dueAt: 0 }
    const long = this.#long
    if (clock.uptime() < long.dueAt) throw unbuilt(top)
    const rotation = this.#rotation + long.failures
    long.search ??= new LeafSearch(this.#ports, {
      top,
      bases,
      alsoAt: purpose.count,
      rotation,
      priority: 'tip',
    })
    const putOff = (): void => {
      long.dueAt = clock.uptime() + backoffMs(long.failures++, SEARCH_RETRY)
      long.search = undefined
    }

    let result: SearchResult
    try {
      result = await long.search.run((pages) => pages < PAGES_PER_TURN)
    } catch (error) {
      if (++long.errors % ERRORS_PER_SEARCH === 0) putOff()
      throw unbuilt(top, errorText(error))
    }
    long.errors = 0
    if (result.status === 'unfinished') return undefined
    if (result.status === 'failed') {
      putOff()
      throw unbuilt(top)
    }
    long.search = undefined
    return result.trees
  }
}

class Unproven extends Error {}

const unbuilt = ({ count, block }: Tree, cause?: string): Unproven =>
  new Unproven(
    `the RPC's events do not build the hook's tree of ${count} leaves at block ${block}${cause ? ` (${cause})` : ''}. If this lasts, add an endpoint that has those events.`,
  )
