import type { Address, Hex } from '@ferry/codec'
import { TurnLimit } from '../pacing.ts'
import { printable } from '../text.ts'
import { tryInOrder } from '../try-in-order.ts'
import { type CheckpointAnswer, checkCheckpointFile } from './checkpoint-answer.ts'
import type { OpenFiles } from './files.ts'
import { type Layout, type LocationRules, parseLocation } from './locations.ts'
import type { Freshness } from './shared-read.ts'
import { StorageLocation } from './storage-location.ts'

const MAX_LOCATIONS = 8
const OLD_LOCATION_MAX_AGE_MS = 2_000
const FAILING_LOCATION_MAX_AGE_MS = 1_000
const LOCATION_HEDGE_MS = 500
const REORG_FLAG_MAX_AGE_MS = 5_000
const SUSPECT_FOR_MS = 15_000
/** A latest index that stands still for this long may be stale, so checkpoints are asked for despite it. */
export const INDEX_DOUBT_MS = 30_000

/** Checking signatures is most of the work in a burst. All origins share this, as they share the thread. */
const verifications = new TurnLimit(24)

/** What the validators of one origin share. */
export interface ValidatorSettings extends LocationRules {
  domain: number
  /** 32 bytes. */
  merkleTreeHook: Hex
  openFiles: OpenFiles
  /** Reads in flight and verified checkpoints. */
  checkpoints: {
    get(key: string): Promise<CheckpointAnswer> | undefined
    set(key: string, answer: Promise<CheckpointAnswer>): unknown
    delete(key: string): unknown
  }
  onLatestIndex?: (validator: Address, index: number) => void
  onReorgFlag?: (validator: Address, flagged: boolean) => void
}

/** One validator: its locations, what it has published, and how it has behaved. */
export class Validator {
  readonly address: Address
  /** As announced, oldest first. */
  announced: readonly string[] = []
  /** When it last served a valid checkpoint, and when it last failed to serve one that was needed. */
  lastSignedAt = Number.NEGATIVE_INFINITY
  lastFaultAt = -SUSPECT_FOR_MS
  /** When a poll last looked at it. */
  polledAt = -Number.MAX_SAFE_INTEGER
  readonly #settings: ValidatorSettings
  /** The usable locations, newest first. */
  #locations = new Map<string, StorageLocation>()
  #unusable: string | undefined
  /** The highest checkpoint that it has served. */
  #servedIndex = -1
  #probeAt = performance.now() + INDEX_DOUBT_MS
  #indexAskedAt = Number.NEGATIVE_INFINITY
  #reportedIndex: number | undefined
  #reportedFlag: boolean | undefined

  constructor(address: Address, settings: ValidatorSettings) {
    this.address = address
    this.#settings = settings
  }

  /** The highest index that any of its locations last gave, or -1. */
  get latestIndex(): number {
    let highest = -1
    for (const location of this.#locations.values()) highest = Math.max(highest, location.latestIndex)
    return highest
  }

  /** As `latestIndex`, or higher if it has served a checkpoint that it does not list. */
  get reachedIndex(): number {
    return Math.max(this.latestIndex, this.#servedIndex)
  }

  get hasSigned(): boolean {
    return Number.isFinite(this.lastSignedAt)
  }

  get hasLocation(): boolean {
    return this.#locations.size > 0
  }

  /** Why its latest index is unknown; `undefined` when it is known, or when nothing is published yet. */
  get problem(): string | undefined {
    if (!this.hasLocation) return this.#unusable
    if (this.latestIndex >= 0) return undefined
    const reading = this.#locations.values().next().value?.latest.value
    return reading ? reading.problem : 'its storage has not answered'
  }

  get reorgFlag(): boolean {
    return this.#inUse().some((location) => location.reorgFlag.value)
  }

  /** Whether it failed recently. Such a validator is asked last. */
  get suspect(): boolean {
    return performance.now() - this.lastFaultAt < SUSPECT_FOR_MS
  }

  isIndexOlderThan(ms: number): boolean {
    return performance.now() - this.#indexAskedAt > ms
  }

  noteFault(): void {
    this.lastFaultAt = performance.now()
  }

  announce(announced: readonly string[]): void {
    const previous = this.#locations
    this.announced = announced
    this.#locations = new Map()
    this.#unusable = undefined
    for (const text of new Set(announced.toReversed())) {
      if (this.#locations.size === MAX_LOCATIONS) break
      const layout = parseLocation(text, this.#settings)
      if (typeof layout === 'string') this.#unusable ??= `cannot use "${printable(text, 100)}": ${layout}`
      else this.#locations.set(text, previous.get(text) ?? this.#open(layout))
    }
    for (const [text, location] of previous) if (!this.#locations.has(text)) void location.close()
  }

  noteUnreadableAnnouncement(problem: string): void {
    this.#unusable = problem
  }

  /** Old locations are read too, though less often: a validator that moves back cannot announce it. */
  async refreshIndex({ maxAgeMs, patienceMs }: Freshness): Promise<void> {
    if (this.hasLocation) this.#indexAskedAt = performance.now()
    const inUse = this.#inUse()
    const reads = [...this.#locations.values()].flatMap((location) => {
      const idleMs = this.latestIndex < 0 || inUse.includes(location) ? 0 : OLD_LOCATION_MAX_AGE_MS
      const restMs = location.latest.value?.problem ? FAILING_LOCATION_MAX_AGE_MS : 0
      return location.latest.refresh({ maxAgeMs: Math.max(maxAgeMs, idleMs, restMs), patienceMs }) ?? []
    })
    if (reads.length > 0) await Promise.all(reads)
    this.#reportIndex()
  }

  /** Now and then asks for the checkpoint after its last, and goes on for as long as there is another. */
  probeNextCheckpoint(): void {
    if (!this.hasLocation || performance.now() < this.#probeAt) return
    this.#probeAt = performance.now() + INDEX_DOUBT_MS
    this.checkpoint(this.reachedIndex + 1).then(
      ({ outcome }) => {
        if (outcome === 'signed') this.#probeAt = 0
      },
      () => {},
    )
  }

  async refreshReorgFlag(patienceMs: number): Promise<void> {
    const freshness = { maxAgeMs: REORG_FLAG_MAX_AGE_MS, patienceMs }
    const reads = this.#inUse().flatMap((location) => location.reorgFlag.refresh(freshness) ?? [])
    if (reads.length > 0) await Promise.all(reads)
    this.#reportFlag()
  }

  /** Its checkpoint at `index`, checked to be its own. Callers share a read, and a valid answer is kept. */
  checkpoint(index: number): Promise<CheckpointAnswer> {
    const { checkpoints } = this.#settings
    let answer = checkpoints.get(this.address + index)
    if (!answer) {
      answer = this.#readCheckpoint(index)
      checkpoints.set(this.address + index, answer)
    }
    return answer
  }

  /** For a checkpoint that is signed but wrong: the validator may yet replace it. */
  forgetCheckpoint(index: number): void {
    this.#settings.checkpoints.delete(this.address + index)
    if (this.#servedIndex === index) this.#servedIndex = -1
  }

  async close(): Promise<void> {
    await Promise.all([...this.#locations.values()].map((location) => location.close()))
  }

  #open(layout: Layout): StorageLocation {
    return new StorageLocation(
      layout,
      this.#settings.openFiles(layout.via),
      () => this.#reportIndex(),
      () => this.#reportFlag(),
    )
  }

  async #readCheckpoint(index: number): Promise<CheckpointAnswer> {
    const { domain: origin, merkleTreeHook } = this.#settings
    const expected = { validator: this.address, origin, merkleTreeHook, index }
    const claims = (location: StorageLocation): number => Number(location.latestIndex >= index)
    const answers = await tryInOrder(
      [...this.#locations.values()].sort((a, b) => claims(b) - claims(a)),
      async (location) => {
        const file = await location.readCheckpoint(index)
        if (file.outcome === 'found') await verifications.admit()
        return checkCheckpointFile(file, expected)
      },
      ({ outcome }) => outcome === 'signed',
      LOCATION_HEDGE_MS,
    )
    const signed = answers.find(({ outcome }) => outcome === 'signed')
    if (signed) {
      this.lastSignedAt = performance.now()
      this.#servedIndex = Math.max(this.#servedIndex, index)
    } else this.forgetCheckpoint(index)
    return (
      signed ?? answers.find(({ outcome }) => outcome === 'invalid') ?? answers[0] ?? { outcome: 'missing' }
    )
  }

  /** The newest location, and the one that is furthest ahead. A reorg flag in any other is out of date. */
  #inUse(): StorageLocation[] {
    const locations = [...this.#locations.values()]
    if (locations.length < 2) return locations
    const { latestIndex } = this
    const ahead = locations.find((location) => location.latestIndex === latestIndex)
    return locations.filter((location, position) => position === 0 || location === ahead)
  }

  #reportIndex(): void {
    if (this.#reportedIndex === this.latestIndex) return
    this.#reportedIndex = this.latestIndex
    this.#probeAt = performance.now() + INDEX_DOUBT_MS
    this.#settings.onLatestIndex?.(this.address, this.#reportedIndex)
  }

  #reportFlag(): void {
    if (this.#reportedFlag === this.reorgFlag) return
    this.#reportedFlag = this.reorgFlag
    this.#settings.onReorgFlag?.(this.address, this.#reportedFlag)
  }
}
