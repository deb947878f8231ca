import type { Hex } from '@ferry/codec'
import { WakeableSleep } from '@ferry/io/timing'
import type { ChainTip } from '../../core/indexing/event-source.ts'
import { type IndexedEvent, type LocatedEvent, messageIdOf } from '../../core/indexing/indexed-event.ts'
import { COMPLETION_FACT, type State } from '../../core/record.ts'
import { isRpcError } from '../../core/rpc-error.ts'
import { clamp } from '../../support/numbers.ts'
import { type Indexing, SlowRetry } from './background.ts'
import { checksAfterPoll, nextLook, type Pace, QUIET_LOOK_MS } from './pace.ts'
import { Pushes } from './pushes.ts'
import type { TipReader } from './tip.ts'

/** A poll that is in no hurry shares a head that the submitter has just read. */
const SHARED_HEAD_MS = 3_000
/** A node may answer a peek with nothing, whatever there is. One event may simply have come after the last peek. */
const MISSES_WHEN_BLIND = 2
const BLIND_MS = 3_600_000
/** Where this many blocks in a row have had events, a peek would hardly ever save a poll. */
const BUSY_BLOCKS = 8
const UNSENT: readonly State[] = ['pending', 'waiting', 'ready', 'parked']

/** A block with events. A message may be waiting for an urgent one. */
interface Sighting {
  block: number
  isUrgent: boolean
}

const isCompletion = (event: IndexedEvent): boolean => event.kind === 'fact' && event.name === COMPLETION_FACT

/** Looks at the chain when and how `pace.ts` says, and keeps what that needs to know. */
export class Follower {
  readonly #indexing: Indexing
  readonly #reader: TipReader
  readonly #afterPoll: (checks: ReturnType<typeof checksAfterPoll>) => void
  readonly #last: Pace['last']
  readonly #peekRetry: SlowRetry
  #pushes: Pushes | undefined
  #head: Pace['head']
  /** What was last seen above the tip, oldest first. */
  #sightings: Sighting[] = []
  /** The last look failed, or left the tip behind. */
  #unfinished = true
  /** How many blocks have had events since one that had none. */
  #busyBlocks = BUSY_BLOCKS
  #hasCaughtUp = false
  #pushed = false
  #misses = 0
  #blindUntil = 0

  constructor(
    indexing: Indexing,
    reader: TipReader,
    afterPoll: (checks: ReturnType<typeof checksAfterPoll>) => void,
  ) {
    this.#indexing = indexing
    this.#reader = reader
    this.#afterPoll = afterPoll
    this.#peekRetry = new SlowRetry(indexing.clock)
    const now = indexing.clock.uptime()
    this.#last = {
      peek: 0,
      poll: 0,
      read: 0,
      checks: Number.NEGATIVE_INFINITY,
      urgentEvent: now,
      anyEvent: now,
    }
    this.#head = { number: -1, at: now, depth: 0 }
  }

  async run(): Promise<void> {
    const { chain, source, loops, clock, signal } = this.#indexing
    const pause = new WakeableSleep()
    const subscription = source.subscription?.()
    if (subscription && !chain.config.index.intervalMs) this.#pushes = new Pushes(subscription)
    const onPush = (block: number | undefined): void => {
      if (block !== undefined) this.#pushes?.notePush(block, clock.uptime())
      this.#pushed = true
      pause.wake()
    }
    await Promise.all([
      loops.run({ name: 'indexer', chain: chain.name, signal, pause, step: () => this.#step() }),
      subscription?.run(onPush, signal),
    ])
  }

  /** Returns how long to pause. */
  async #step(): Promise<number> {
    const { clock } = this.#indexing
    const pace = this.#pace()
    const look = nextLook(pace)
    // After a failure it looks at once, since a step that did nothing would count as a recovery.
    if (look.at <= clock.uptime() || this.#unfinished) {
      await (look.ask === 'peek' ? this.#peek() : this.#poll(look.block, pace))
      if (this.#unfinished) return 0
    }
    return clamp(nextLook(this.#pace()).at - clock.uptime(), 0, QUIET_LOOK_MS)
  }

  #pace(): Pace {
    const { chain, source, index, clock } = this.#indexing
    const { tip } = index.cursor
    const now = clock.uptime()
    const lowest = (isUrgent: boolean): number | undefined =>
      this.#sightings.find((seen) => seen.isUrgent === isUrgent && seen.block > tip)?.block
    const peeksWork = source.peek !== undefined && this.#peekRetry.isDue && now >= this.#blindUntil
    return {
      intervalMs: chain.config.index.intervalMs,
      blockTimeMs: chain.config.blockTimeMs,
      head: this.#head,
      tip,
      width: source.width,
      unsettled: this.#unfinished || this.#reader.isUnsettled,
      peeks: peeksWork && this.#busyBlocks < BUSY_BLOCKS,
      subscribed: this.#pushes?.covers(tip, now) ?? false,
      pushed: this.#pushed,
      awaited: { urgent: lowest(true), other: lowest(false) },
      last: this.#last,
    }
  }

  /** When the node will not say, polls take the place of peeks for a while. */
  async #peek(): Promise<void> {
    const { source, index, clock } = this.#indexing
    this.#last.peek = clock.uptime()
    this.#pushed = false
    const events = await source.peek?.(index.cursor.tip).catch((error: unknown) => {
      if (!isRpcError(error)) throw error
    })
    this.#unfinished = !events
    if (!events) return this.#peekRetry.putOff()
    this.#peekRetry.reset()
    this.#indexing.answeredAt = clock.uptime()
    await this.#sight(events)
    if (this.#sightings.some(({ isUrgent }) => isUrgent)) this.#misses = 0
  }

  async #sight(events: readonly LocatedEvent[]): Promise<void> {
    const unsent = await this.#unsentAmong(events)
    const sightings = events.map(({ block, event }) => ({
      block,
      isUrgent: !isCompletion(event) || unsent.has(messageIdOf(event)),
    }))
    const known = new Set(this.#sightings.map(({ block }) => block))
    for (const sighting of sightings) if (!known.has(sighting.block)) this.#note(sighting)
    this.#sightings = sightings
  }

  /** A delivery is urgent only if Ferry might still send its message. */
  async #unsentAmong(events: readonly LocatedEvent[]): Promise<Set<Hex>> {
    const delivered = events.flatMap(({ event }) => (isCompletion(event) ? [messageIdOf(event)] : []))
    const records = delivered.length > 0 ? await this.#indexing.messages.getMany(delivered) : []
    return new Set(records.filter(({ state }) => UNSENT.includes(state)).map(({ message }) => message.id))
  }

  async #poll(awaited: number | undefined, pace: Pace): Promise<void> {
    const { chain, source, index, clock } = this.#indexing
    const last = this.#last
    const before = index.cursor.tip
    const followsPeek = last.peek > last.read
    const isUnhurried = awaited !== undefined && awaited !== pace.awaited.urgent
    const sharesHead = isUnhurried && (chain.activity().finalHeight ?? -1) >= awaited
    // Only a fresh head that is final at once covers what was pushed.
    if (!sharesHead && (!pace.peeks || pace.head.depth === 0 || pace.intervalMs)) this.#pushed = false
    last.poll = clock.uptime()
    this.#unfinished = true
    const tip = await source.tip(sharesHead ? SHARED_HEAD_MS : 0, before)
    this.#indexing.answeredAt = clock.uptime()
    const { number } = tip.head
    if (number !== this.#head.number && !sharesHead)
      this.#head = { number, at: last.poll, depth: number - tip.height }
    if (awaited !== undefined && awaited <= number && tip.height < awaited) {
      this.#unfinished = false
      return
    }
    last.read = last.poll
    const looksAhead = pace.peeks && !pace.intervalMs && !sharesHead
    const { stored, ahead } = await this.#reader.read(tip, looksAhead)
    this.#notePoll(tip, before, stored, followsPeek)
    if (ahead) {
      last.peek = last.poll
      await this.#sight(ahead)
    }
    this.#unfinished = this.#reader.isBehind(tip)
    if (this.#unfinished) return
    this.#hasCaughtUp = true
    const checks = tip.counts ? 'none' : checksAfterPoll(this.#pace())
    if (checks !== 'none') last.checks = last.poll
    this.#afterPoll(checks)
  }

  #notePoll({ head, counts }: ChainTip, before: number, stored: LocatedEvent[], followsPeek: boolean): void {
    const { index, clock } = this.#indexing
    const { tip } = index.cursor
    const found = stored.map(({ block, event }) => ({ block, isUrgent: !isCompletion(event) }))
    const wasMissed = followsPeek && this.#sightings.length === 0 && found.some(({ isUrgent }) => isUrgent)
    if (wasMissed && ++this.#misses >= MISSES_WHEN_BLIND) this.#blindUntil = clock.uptime() + BLIND_MS
    // A first poll reads what came before any subscription. Its counts, if it has any, show that nothing is unseen.
    if (this.#hasCaughtUp) for (const sighting of found) this.#note(sighting)
    else if (counts) this.#last.urgentEvent = Number.NEGATIVE_INFINITY
    const busy = new Set(found.map(({ block }) => block)).size
    // A poll that finds no block at all is one call, and the chain may make them only on demand.
    if (tip === before && this.#last.read - this.#head.at > QUIET_LOOK_MS) this.#busyBlocks = BUSY_BLOCKS
    else this.#busyBlocks = tip - before > busy ? 0 : this.#busyBlocks + busy
    // A block above the head is from a node that is ahead, or wrong. The next peek tells again.
    this.#sightings = this.#sightings.filter(({ block }) => block > tip && block <= head.number)
  }

  #note({ block, isUrgent }: Sighting): void {
    const now = this.#indexing.clock.uptime()
    this.#last.anyEvent = now
    if (isUrgent) this.#last.urgentEvent = now
    this.#pushes?.noteEvent(block, now)
  }
}
