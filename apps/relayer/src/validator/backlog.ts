import { WakeableSleep } from '@ferry/io/timing'
import { type Frontier, IncrementalTree } from '@ferry/merkle'
import { backoffMs, type Clock } from '../support/clock.ts'
import { FaultLog, type Logger } from '../support/log.ts'
import { errorText } from '../support/text.ts'
import type { Checkpoints } from './checkpoints.ts'
import { LeafSearch, type SearchPorts } from './leaf-search.ts'
import { isSame, withoutLastPeak } from './trees.ts'

const IDLE_MS = 60_000
const RETRY = { minMs: 500, maxMs: 10_000 }
/** A node that lacks old events is unlikely to get them, and each try may take many calls. */
const NEW_SEARCH_RETRY = { minMs: 500, maxMs: 300_000 }
/** A search gives way to newer gaps after so many pages. */
const PAGES_PER_TURN = 4
/** After so many errors in a row, a search starts again at another endpoint. */
const ERRORS_PER_SEARCH = 3

/** Claimed leaves whose checkpoints may be missing: those of `top` that `base` lacks. */
interface Gap {
  base: Frontier
  top: Frontier
  /** Where a first search may start, as seen by the search of a newer gap. */
  nearBlock?: number
  search?: LeafSearch
  /** Once the leaves are found: the bounds of the segments that are left. */
  trees?: Frontier[]
  failures: number
  /** Those of its search's requests, in a row. */
  errors: number
  dueAt: number
  isBusy: boolean
}

export interface BacklogPorts extends SearchPorts {
  checkpoints: Checkpoints
  clock: Clock
  log: Logger
}

/** Signs what is claimed, newest first, and tries again whatever fails. It holds one segment's leaves at a time. */
export class Backlog {
  readonly pause = new WakeableSleep()
  /** Every claimed leaf is in this block or an earlier one. */
  finalBlock = 0
  readonly #ports: BacklogPorts
  readonly #faults: FaultLog
  readonly #gaps = new Set<Gap>()

  constructor(ports: BacklogPorts) {
    this.#ports = ports
    this.#faults = new FaultLog(ports.log, 'Some checkpoints are delayed')
  }

  /** How many indexes are still to be stored, or to be compared with what is stored. */
  get size(): number {
    let size = 0
    for (const { base, top, trees } of this.#gaps) size += (trees?.at(-1) ?? top).count - base.count
    return size
  }

  /**
   * Each completed subtree is a gap of its own, since its leaves can be checked with no older ones. So can those that
   * follow `start`, the frontier that the validator first began from.
   */
  addHistory(tree: Frontier, start: Frontier = tree): void {
    for (let top = tree; top.count > 0; ) {
      const before = withoutLastPeak(top)
      top = this.#add(before.count < start.count && start.count < top.count ? start : before, top).base
    }
    this.pause.wake()
  }

  /** Signs the newest of these leaves at once, whatever `step` is doing, and leaves the rest to that. */
  async addNew(base: Frontier, top: Frontier): Promise<void> {
    await this.#advance(this.#add(base, top))
    this.pause.wake()
  }

  /** Returns how long to pause. */
  async step(): Promise<number> {
    const now = this.#ports.clock.uptime()
    let next: Gap | undefined
    let dueAt = now + IDLE_MS
    for (const gap of this.#gaps) {
      if (gap.isBusy) continue
      dueAt = Math.min(dueAt, gap.dueAt)
      if (gap.dueAt <= now && gap.top.count > (next?.top.count ?? -1)) next = gap
    }
    if (this.#ports.checkpoints.halt) return IDLE_MS
    if (next) await this.#advance(next)
    return next ? 0 : dueAt - now
  }

  #add(base: Frontier, top: Frontier): Gap {
    const gap = { base, top, failures: 0, errors: 0, dueAt: 0, isBusy: false }
    this.#gaps.add(gap)
    return gap
  }

  async #advance(gap: Gap): Promise<void> {
    gap.isBusy = true
    try {
      gap.trees ??= await this.#search(gap)
      if (gap.trees) await this.#storeNewest(gap, gap.trees)
      if (this.#gaps.size === 0) this.#faults.recover()
    } catch (error) {
      this.#faults.fail(errorText(error))
      // A search that is under way has only met a passing fault.
      const range = gap.trees || gap.search ? RETRY : NEW_SEARCH_RETRY
      gap.dueAt = this.#ports.clock.uptime() + backoffMs(gap.failures++, range)
    } finally {
      gap.isBusy = false
    }
  }

  async #search(gap: Gap): Promise<Frontier[] | undefined> {
    const { base, top, nearBlock = this.finalBlock, failures } = gap
    gap.search ??= new LeafSearch(this.#ports, {
      top: { ...top, block: failures === 0 ? nearBlock : this.finalBlock },
      bases: [base],
      rotation: failures,
      onPage: (index, block) => {
        for (const older of this.#gaps) if (older.top.count <= index + 1) older.nearBlock = block
      },
    })
    const result = await gap.search
      .run((pages) => pages < PAGES_PER_TURN)
      .catch((error: unknown) => {
        if (++gap.errors % ERRORS_PER_SEARCH === 0) gap.search = undefined
        throw new Error(`leaves ${base.count} to ${top.count - 1} cannot be read: ${errorText(error)}`)
      })
    gap.errors = 0
    if (result.status === 'unfinished') return undefined
    gap.search = undefined
    if (result.status === 'built') return result.trees
    throw new Error(
      `the RPC's events do not give leaves ${base.count} to ${top.count - 1}. Add an endpoint that keeps that history.`,
    )
  }

  /** A segment that fails becomes a gap of its own, so that it holds up no older one. */
  async #storeNewest(gap: Gap, trees: Frontier[]): Promise<void> {
    const [base, top] = trees.slice(-2) as [Frontier, Frontier]
    const leaves = (await this.#ports.leaves.read(base.count, top.count)) ?? []
    const tree = new IncrementalTree(base)
    for (const leaf of leaves) tree.append(leaf)
    // Another search may have overwritten the cache since, with what another endpoint said.
    if (!isSame(tree.frontier(), top)) {
      Object.assign(gap, { top, trees: undefined })
      return
    }
    try {
      await this.#ports.checkpoints.store(base, leaves)
    } catch (error) {
      if (trees.length > 2) {
        trees.pop()
        const dueAt = this.#ports.clock.uptime() + RETRY.minMs
        Object.assign(this.#add(base, top), { dueAt })
      }
      throw error
    }
    trees.pop()
    gap.failures = 0
    if (trees.length === 1) this.#gaps.delete(gap)
  }
}
