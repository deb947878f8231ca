import { type Address, addressToBytes32 } from '@ferry/codec'
import { LRUCache } from 'lru-cache'
import type { BuildRequest, ChainReader, CheckpointWake } from '../types.ts'
import { Announcements, REREAD_MS } from './announcements.ts'
import type { LocationRules } from './locations.ts'
import { highestQuorumIndex } from './quorum-index.ts'
import { Validator, type ValidatorSettings } from './validator.ts'

const MAX_VALIDATORS = 4_096
const MAX_CHECKPOINTS = 8_192
const LOCATIONS_MAX_AGE_MS = 10 * 60_000
export const INDEX_MAX_AGE_MS = 150
/** An index that takes longer is not lost: the next poll finds it. */
const POLL_PATIENCE_MS = 100
const STATUS_PATIENCE_MS = 5_000

export interface ValidatorsOptions extends LocationRules {
  origin: ChainReader
  domain: number
  validatorAnnounce: Address
  merkleTreeHook: Address
  /** Called when a validator's latest index is first seen or changes; -1 means unreadable. */
  onLatestIndex?: (validator: Address, index: number) => void
  /** Called when a validator's reorg flag is first read or changes. */
  onReorgFlag?: (validator: Address, flagged: boolean) => void
}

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
  readonly #validators = new LRUCache<Address, Validator>({
    max: MAX_VALIDATORS,
    dispose: (validator) => void validator.close(),
  })

  constructor({ origin, validatorAnnounce, merkleTreeHook, ...settings }: ValidatorsOptions) {
    this.#announcements = new Announcements(origin, validatorAnnounce)
    this.#settings = {
      ...settings,
      merkleTreeHook: addressToBytes32(merkleTreeHook),
      checkpoints: new LRUCache({ max: MAX_CHECKPOINTS }),
    }
  }

  /** For builders: the validators at these addresses, with their locations loaded. */
  async locate(addresses: readonly Address[], mode: BuildRequest['mode']): Promise<Validator[]> {
    const validators = addresses.map((address) => this.#get(address))
    await Promise.all(
      validators.map((validator) => {
        const trusted = mode === 'quick' && validator.hasLocation
        return this.#announcements.load(validator, trusted ? LOCATIONS_MAX_AGE_MS : REREAD_MS)
      }),
    )
    return validators
  }

  /**
   * The highest index that validators of enough weight have published, or -1. Made to be polled: it
   * does not wait for a slow validator, and asks the chain only for locations that it does not have.
   */
  async quorumIndex(wake: Pick<CheckpointWake, 'validators' | 'weight'>): Promise<number> {
    const progress = await Promise.all(
      wake.validators.map(async ({ address, weight }) => {
        const validator = this.#get(address)
        // While the origin is down, the validators that are already located can still make a quorum.
        await this.#announcements.load(validator, Number.POSITIVE_INFINITY).catch(() => {})
        await validator.refreshIndex({ maxAgeMs: INDEX_MAX_AGE_MS, patienceMs: POLL_PATIENCE_MS })
        return { latestIndex: validator.latestIndex, weight: BigInt(weight) }
      }),
    )
    return highestQuorumIndex(progress, BigInt(wake.weight))
  }

  /** Call on a `ValidatorAnnouncement` event. */
  forgetLocations(): void {
    this.#announcements.forget()
  }

  async status(address: Address): Promise<ValidatorStatus> {
    const validator = this.#get(address)
    await this.#announcements.load(validator, REREAD_MS)
    await Promise.all([
      validator.refreshIndex({ maxAgeMs: INDEX_MAX_AGE_MS, patienceMs: STATUS_PATIENCE_MS }),
      validator.refreshReorgFlag(STATUS_PATIENCE_MS),
    ])
    const { announced, latestIndex, reorgFlag, problem } = validator
    return { locations: announced, latestIndex, reorgFlag, problem }
  }

  async close(): Promise<void> {
    await Promise.all([...this.#validators.values()].map((validator) => validator.close()))
  }

  #get(anyCase: Address): Validator {
    const address = anyCase.toLowerCase() as Address
    let validator = this.#validators.get(address)
    if (!validator) {
      validator = new Validator(address, this.#settings)
      this.#validators.set(address, validator)
    }
    return validator
  }
}
