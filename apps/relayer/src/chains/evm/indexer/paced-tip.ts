import type { IndexerPorts } from '../../../core/chain-driver.ts'
import type { IndexSink } from '../../../core/indexing/index-sink.ts'
import type { EvmChain } from '../chain.ts'
import type { ParsedLog } from '../log-sources.ts'
import type { Block } from '../types.ts'
import type { LogPushes } from './log-pushes.ts'
import { CHECKS_MS, nextLook, type Pace, QUIET_LOOK_MS } from './pace.ts'
import { isCompletion, type News, Probe } from './probe.ts'
import type { TipFollower } from './tip.ts'

/** A poll that is in no hurry shares a head that the submitter has just read. */
const SHARED_HEAD_MS = 3_000

/** Looks at the tip as rarely as `pace.ts` allows, and with a one-call probe where that will do. */
export class PacedTip {
  readonly #chain: EvmChain
  readonly #tip: TipFollower
  readonly #index: IndexSink
  readonly #probe: Probe
  readonly #pushes: LogPushes | undefined
  readonly #last: Pace['last']
  #news: News = { urgent: [], other: [] }
  /** The last poll failed, or left the tip behind. */
  #unfinished = true
  #foundBlocksWithoutLogs = false
  /** The last look was a probe. */
  #probed = false
  /** The last push that a look has followed. */
  #pushFollowed = 0
  #watchedAt = 0

  constructor(chain: EvmChain, tip: TipFollower, ports: IndexerPorts, pushes: LogPushes | undefined) {
    this.#chain = chain
    this.#tip = tip
    this.#index = ports.index
    this.#probe = new Probe(chain, ports.messages)
    this.#pushes = pushes
    const now = Date.now()
    this.#last = { probe: 0, head: 0, checks: 0, urgentLog: now, anyLog: now }
  }

  /** Returns how long to pause. */
  async step(): Promise<number> {
    const pace = this.#pace()
    const look = nextLook(pace)
    // After a failure it looks at once, since a step that did nothing would count as a recovery.
    if (look.at <= Date.now() || this.#unfinished) {
      if (look.ask === 'probe') await this.#tip.checkingMeanwhile(() => this.#runProbe())
      else await this.#tip.checkingMeanwhile(() => this.#runPoll(look.block, pace))
      if (this.#unfinished) return 0
    }
    // Frequent polls start these checks themselves.
    if ((pace.probes || pace.subscribed) && Date.now() - this.#watchedAt >= QUIET_LOOK_MS / 2) {
      this.#watchedAt = Date.now()
      await this.#tip.checks.startWaits()
    }
    return Math.max(0, Math.min(QUIET_LOOK_MS, nextLook(this.#pace()).at - Date.now()))
  }

  #pace(): Pace {
    const { settled, config, pollIntervalMs } = this.#chain
    const { tip } = this.#index.cursor
    const above = (block: number): boolean => block > tip
    return {
      pollIntervalMs,
      blockTimeMs: config.blockTimeMs,
      depth: typeof config.reorgPeriod === 'number' ? config.reorgPeriod : 0,
      head: { number: settled.block?.number ?? tip, at: settled.changedAt },
      tip,
      width: this.#tip.width,
      unsettled: this.#unfinished || this.#tip.isUnsettled,
      probes: this.#foundBlocksWithoutLogs && this.#probe.works,
      subscribed: this.#pushes?.covers(tip, Date.now()) ?? false,
      pushed: (this.#pushes?.at ?? 0) > this.#pushFollowed,
      awaited: { urgent: this.#news.urgent.find(above), other: this.#news.other.find(above) },
      last: this.#last,
    }
  }

  async #runProbe(): Promise<void> {
    this.#last.probe = Date.now()
    this.#pushFollowed = this.#pushes?.at ?? 0
    const news = await this.#probe.above(this.#index.cursor.tip)
    this.#probed = true
    this.#unfinished = !news
    if (!news) return
    const known = new Set([...this.#news.urgent, ...this.#news.other])
    for (const block of [...news.urgent, ...news.other])
      if (!known.has(block)) this.#noteLog(block, news.urgent.includes(block))
    this.#news = news
  }

  async #runPoll(awaited: number | undefined, { unsettled, probes, depth }: Pace): Promise<void> {
    const chain = this.#chain
    const last = this.#last
    const sharesHead = this.#sharesHead(awaited, unsettled || !probes)
    // A shared head says nothing of the time since it was read.
    if (!sharesHead && (!probes || depth === 0)) this.#pushFollowed = this.#pushes?.at ?? 0
    last.head = Date.now()
    this.#unfinished = true
    const head = await chain.settled.get(sharesHead ? SHARED_HEAD_MS : 0, 'tip')
    if (awaited !== undefined && awaited <= head.number && chain.finalHeightAt(head) < awaited) {
      this.#unfinished = false
      return
    }
    const before = this.#index.cursor.tip
    const { outcome, stored } = await this.#tip.poll(head)
    this.#notePoll(head, before, stored)
    if (outcome === 'behind') return
    this.#unfinished = false
    if (Date.now() - last.checks >= CHECKS_MS.first && !this.#tip.isUnsettled) {
      last.checks = Date.now()
      await this.#tip.checks.startAll(head)
    } else if (!probes || this.#tip.isUnsettled) await this.#tip.startCheck(outcome, head)
  }

  /** Only for logs that nothing waits for, and only if that head makes them final. */
  #sharesHead(awaited: number | undefined, needsNewest: boolean): boolean {
    const { block } = this.#chain.settled
    if (needsNewest || !block || awaited === undefined) return false
    return this.#news.other.includes(awaited) && this.#chain.finalHeightAt(block) >= awaited
  }

  #notePoll(head: Block, tipBefore: number, stored: readonly ParsedLog[]): void {
    const { tip } = this.#index.cursor
    const wasProbed = this.#probed && this.#news.urgent.length + this.#news.other.length === 0
    if (wasProbed && stored.some(({ event }) => !isCompletion(event)) && this.#probe.works)
      this.#probe.noteMiss()
    this.#probed = false
    // A first poll reads what came before any subscription.
    if (this.#last.checks > 0)
      for (const { block, event } of stored) this.#noteLog(block, !isCompletion(event))
    this.#foundBlocksWithoutLogs = tip - tipBefore > new Set(stored.map(({ block }) => block)).size
    // A block above the head is from a node that is ahead, or wrong. The next probe tells again.
    const isOpen = (block: number): boolean => block > tip && block <= head.number
    this.#news = { urgent: this.#news.urgent.filter(isOpen), other: this.#news.other.filter(isOpen) }
  }

  #noteLog(block: number, isUrgent: boolean): void {
    const now = Date.now()
    this.#last.anyLog = now
    if (isUrgent) this.#last.urgentLog = now
    this.#pushes?.noteLog(block, now)
  }
}
