import type { Address, Hex } from '@ferry/codec'
import type { BuilderVerdict, Obstacle, Wake } from './results.ts'

// What the builders need to know of a chain. A new kind of chain implements these; evm/ has the default.

/**
 * An ISM, as lowercase hex of any length: 20 bytes on an EVM chain, 32 on Solana. Where one contract holds
 * a whole tree, its reader makes up an id for each inner node, such as the parent's id and a position.
 */
export type IsmId = Hex

/** `problem` completes a sentence that starts with the name of the call, as in "reverted". */
export type Answer<T> = { ok: true; value: T } | { ok: false; problem: string }

export type IsmAnswer<T> = Answer<T> & {
  /**
   * The wakes that fire when this answer changes. It is called only when the message has to wait. A reader
   * that cannot watch its chain gives a `poll` or `backoff` wake, or none for an answer that cannot change.
   */
  wakesOnChange(): Promise<Wake[]>
}

export interface ModuleSet {
  modules: readonly IsmId[]
  threshold: number
}

/** A plain multisig is one whose weights are all 1. Validators have 20-byte addresses on every chain. */
export interface ValidatorSet {
  entries: readonly { address: Address; weight: bigint }[]
  threshold: bigint
  /** Set where a signature costs far more to check the later its validator is in the list. */
  earlyAreCheaper?: boolean
}

/**
 * Reads the destination's ISMs on behalf of one message, so it may keep what an earlier call told it.
 * A faulty ISM is an answer. A method rejects only when the request to the chain itself fails.
 */
export interface IsmReader {
  /** Chooses the builder. An inner node of a tree reports the type of the ISM that it behaves like. */
  moduleType(ism: IsmId): Promise<IsmAnswer<number>>
  route(ism: IsmId): Promise<IsmAnswer<IsmId>>
  modulesAndThreshold(ism: IsmId): Promise<IsmAnswer<ModuleSet>>
  validatorsAndThreshold(ism: IsmId, weighted: boolean): Promise<IsmAnswer<ValidatorSet>>
  /**
   * The result for an ISM that the reader can judge with no builder: one that always passes, trusts a
   * relayer, or cannot pass now. `undefined` leaves the ISM to the builder for its type.
   */
  verdict?(ism: IsmId): Promise<BuilderVerdict | undefined>
  /** Why `verify` rejects this metadata; `undefined` if it passes. Absent where it cannot be run alone. */
  dryRunVerify?(ism: IsmId, metadata: Hex): Promise<Obstacle | undefined>
  /** Whether the whole delivery would pass. It gets the last word on metadata that `verify` rejected. */
  dryRunProcess?(metadata: Hex): Promise<boolean>
  /** An id as the chain's users write it, for the sentences of a result. Without this, it is hex. */
  show?(ism: IsmId): string
  /** For a reader that caches module types: no builder serves this one, so read it again next time. */
  forgetModuleType?(ism: IsmId): void
}

/** Reads the origin's validator announcements. It rejects only when the request itself fails. */
export interface StorageLocationsReader {
  /** Oldest first, and empty when the validator has announced none. Here `problem` names its subject. */
  storageLocations(validator: Address): Promise<Answer<readonly string[]>>
}
