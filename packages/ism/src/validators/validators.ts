import { type Address, addressToBytes32, type Hex, isHex } from '@ferry/codec'
import { within } from '@ferry/io/timing'
import { LRUCache } from 'lru-cache'
import { evmStorageLocations } from '../evm/storage-locations.ts'
import { TokenBucket } from '../pacing.ts'
import type { ChainReader } from '../types/chain.ts'
import type { BuildMode } from '../types/mode.ts'
import type { StorageLocationsReader } from '../types/readers.ts'
import type { CheckpointWake } from '../types/results.ts'
import { Announcements, REREAD_MS } from './announcements.ts'
import { type OpenFiles, openFiles } from './files.ts'
import type { LocationRules } from './locations.ts'
import {
  decisive,
  FLAGGED_INDEX,
  firstQuorum,
  highestQuorumIndex,
  type Progress,
  scouts,
} from './quorum-index.ts'
import { Validator, type ValidatorSettings } from './validator.ts'
import { ValidatorCache } from './validator-cache.ts'

/** A poll may look at every member of a set up to this size, which is the most that the Rust relayer serves. */
const USUAL_SET = 50
/** Larger sets share this many looks at a validator a second, and take this many in one poll. */
const LARGE_SET_LOOKS = { perSecond: 256, perPoll: 32 }
const MAX_CHECKPOINTS = 8_192
const LOCATIONS_MAX_AGE_MS = 10 * 60_000
export const INDEX_MAX_AGE_MS = 150
/** A validator that no quorum needs is still read this often, so that the metrics show who is behind. */
export const UNWATCHED_MS = 10_000
/** How long a poll waits for a validator's latest index. A slower read goes on, and the next poll uses it. */
const POLL_PATIENCE_MS = 100
const SCOUT_ROUND_MS = 1_000
const STATUS_PATIENCE_MS = 5_000

interface CommonOptions extends LocationRules {
  domain: number
  /** 20 or 32 bytes. */
  merkleTreeHook: Hex
  /** Replaces HTTP and the disk as the way to read validators' files. */
  openFiles?: OpenFiles
  /** Called when a validator's latest index is first seen or changes; -1 means unreadable. */
  onLatestIndex?: (validator: Address, index: number) => void
  /** Called when a validator's reorg flag is first read or changes. */
  onReorgFlag?: (validator: Address, flagged: boolean) => void
  /** Called when a build needs a validator whose only usable location is `file://`, and `allowLocal` is off. */
  onLocalOnly?: (validator: Address) => void
}

/** For an EVM origin. */
export interface ValidatorsOptions extends CommonOptions {
  origin: ChainReader
  validatorAnnounce: Address
}

/** For any kind of origin. */
export interface ReaderValidatorsOptions extends CommonOptions {
  announcements: StorageLocationsReader
}

interface Weighted {
  validator: Validator
  weight: bigint
}

/** How far each has got. Those that a poll has left alone for longest come first. */
export const progressOf = (members: readonly Weighted[]): (Progress & Weighted)[] =>
  members
    .map(({ validator, weight }) => ({ validator, weight, latestIndex: validator.reachedIndex }))
    .sort((a, b) => a.validator.polledAt - b.validator.polledAt)

export interface ValidatorStatus {
  /** As announced, oldest first. This is outside text. */
  locations: readonly string[]
  /** -1 when there is none to read. */
  latestIndex: number
  reorgFlag: boolean
  /** Why no index could be read, unless the validator has simply announced or published nothing. */
  problem: string | undefined
}

/** The validators of one origin. Each is watched once, however many messages wait for it. */
export class Validators {
  readonly #settings: ValidatorSettings
  readonly #announcements: Announcements
  readonly #onLocalOnly: CommonOptions['onLocalOnly']
  readonly #validators = new ValidatorCache()
  readonly #largeSetLooks = new TokenBucket(LARGE_SET_LOOKS.perSecond, LARGE_SET_LOOKS.perSecond)

  constructor(options: ValidatorsOptions | ReaderValidatorsOptions) {
    const { merkleTreeHook: hook } = options
    this.#announcements = new Announcements(
      'announcements' in options
        ? options.announcements
        : evmStorageLocations(options.origin, options.validatorAnnounce),
    )
    this.#onLocalOnly = options.allowLocal ? undefined : options.onLocalOnly
    this.#settings = {
      ...options,
      merkleTreeHook: isHex(hook, 32) ? (hook.toLowerCase() as Hex) : addressToBytes32(hook),
      openFiles: options.openFiles ?? openFiles,
      checkpoints: new LRUCache({ max: MAX_CHECKPOINTS }),
    }
  }

  /** For builders: the validators at these addresses, with their locations loaded. */
  async locate(addresses: readonly Address[], mode: BuildMode, maxAgeMs?: number): Promise<Validator[]> {
    const validators = addresses.map((address) => this.#get(address))
    await Promise.all(
      validators.map((validator) => {
        const trusted = mode === 'quick' && validator.hasLocation
        return this.#announcements.load(validator, maxAgeMs ?? (trusted ? LOCATIONS_MAX_AGE_MS : REREAD_MS))
      }),
    )
    for (const { address, hasLocation, announced } of validators)
      if (!hasLocation && announced.some((text) => text.startsWith('file://'))) this.#onLocalOnly?.(address)
    return validators
  }

  /**
   * The highest index that validators of enough weight have published, or -1. Made to be polled: it
   * waits for no slow validator or announcement, and rarely asks the chain for locations that it has.
   */
  async quorumIndex(wake: Pick<CheckpointWake, 'validators' | 'weight'>): Promise<number> {
    const members = wake.validators.map(({ address, weight }) => ({
      validator: this.#get(address),
      weight: BigInt(weight),
    }))
    const threshold = BigInt(wake.weight)
    if (members.length <= USUAL_SET) await this.#poll(members, threshold)
    else await this.#lookAt(progressOf(members).slice(0, this.#largeSetLooks.take(LARGE_SET_LOOKS.perPoll)))
    return highestQuorumIndex(progressOf(members), threshold)
  }

  /**
   * The level of a `checkpoints` wake: `quorumIndex`, or `FLAGGED_INDEX` while one of its validators has a reorg flag.
   * Such a validator has stopped, so no index would end the wait, whose cause is no longer the one that it gave.
   */
  async level(wake: Pick<CheckpointWake, 'validators' | 'weight'>): Promise<number> {
    const startedAt = performance.now()
    const index = await this.quorumIndex(wake)
    const validators = wake.validators.map(({ address }) => this.#get(address))
    // Flags are read only beside indices, and so within the same bounds. The next poll has the answer.
    for (const validator of validators)
      if (validator.polledAt >= startedAt) validator.refreshReorgFlag(0).catch(() => undefined)
    return validators.some(({ reorgFlag }) => reorgFlag) ? FLAGGED_INDEX : index
  }

  /** Call on a `ValidatorAnnouncement` event. */
  forgetLocations(): void {
    this.#announcements.forget()
  }

  /** It asks the origin for the validator's locations unless they were read within `locationsMaxAgeMs`. */
  async status(address: Address, locationsMaxAgeMs: number = REREAD_MS): Promise<ValidatorStatus> {
    const validator = this.#get(address)
    await this.#announcements.load(validator, locationsMaxAgeMs)
    await Promise.all([
      validator.refreshIndex({ maxAgeMs: INDEX_MAX_AGE_MS, patienceMs: STATUS_PATIENCE_MS }),
      validator.refreshReorgFlag(STATUS_PATIENCE_MS),
    ])
    const { announced, latestIndex, reorgFlag, problem } = validator
    return { locations: announced, latestIndex, reorgFlag, problem }
  }

  async close(): Promise<void> {
    await Promise.all(this.#validators.all().map((validator) => validator.close()))
  }

  /** Reads as little as shows whether the quorum has moved. */
  async #poll(members: readonly Weighted[], threshold: bigint): Promise<void> {
    const before = progressOf(members)
    const needed = decisive(before, threshold)
    // Scouts save reads, but may see a quorum a poll late. So they serve only until they have made one round.
    const asked = before.filter(({ validator }) => validator.polledAt > performance.now() - SCOUT_ROUND_MS)
    const watched = (asked.length < needed.length && scouts(before, threshold)) || needed
    const first = before.filter(
      (one) => watched.includes(one) || one.validator.isIndexOlderThan(UNWATCHED_MS),
    )
    await this.#lookAt(first)
    const quorum = highestQuorumIndex(before, threshold)
    const moved = first.filter(
      ({ validator, latestIndex }) => validator.reachedIndex > Math.max(latestIndex, quorum),
    )
    if (moved.length === 0) return

    // Others may have moved unseen. Their checkpoints tell, and a waiting message is about to need those anyway.
    const index = Math.min(...moved.map(({ validator }) => validator.reachedIndex))
    const hasReached = ({ validator }: Weighted): boolean => validator.reachedIndex >= index
    const hasRisen = (): boolean => highestQuorumIndex(progressOf(members), threshold) > quorum
    const unseen = before.filter((one) => !first.includes(one) && !hasReached(one))
    unseen.sort((a, b) => b.latestIndex - a.latestIndex)
    const likeliest = quorum < 0 ? [] : firstQuorum([...before.filter(hasReached), ...unseen], threshold)
    const checkpoints = Promise.allSettled(likeliest.map(({ validator }) => validator.checkpoint(index)))
    if (!hasRisen()) await within(checkpoints, POLL_PATIENCE_MS)
    if (!hasRisen()) await this.#lookAt(unseen.filter((one) => !hasReached(one)))
  }

  async #lookAt(members: readonly Weighted[]): Promise<void> {
    const looks = members.map(async ({ validator }) => {
      validator.polledAt = performance.now()
      // While the origin is down, the validators that are already located can still make a quorum.
      await this.#announcements.loadBriefly(validator, LOCATIONS_MAX_AGE_MS)
      await validator.refreshIndex({ maxAgeMs: INDEX_MAX_AGE_MS, patienceMs: POLL_PATIENCE_MS })
      validator.probeNextCheckpoint()
    })
    await Promise.all(looks)
  }

  #get(anyCase: Address): Validator {
    const address = anyCase.toLowerCase() as Address
    let validator = this.#validators.get(address)
    if (!validator) {
      validator = new Validator(address, this.#settings)
      this.#validators.add(validator)
    }
    return validator
  }
}
