import { LIMITS } from '../../limits.ts'
import { type Blocked, impossible } from '../../reasons.ts'
import type { IsmId, ValidatorSet } from '../../types/readers.ts'
import { firstQuorum } from '../../validators/quorum-index.ts'
import type { Validator } from '../../validators/validator.ts'

/** One place in a set. An address may hold several, and then its signature counts for each. */
export interface Member {
  validator: Validator
  weight: bigint
  position: number
}

/** A `ValidatorSet` whose addresses have been resolved to validators that can be read. */
export interface Committee {
  members: readonly Member[]
  threshold: bigint
  weighted: boolean
  earlyAreCheaper?: boolean
  /** The age of the message that it is asked to sign. */
  ageMs: number | undefined
}

/** The weights of a weighted multisig are shares of this total. */
const TOTAL_WEIGHT = 10_000_000_000n

export function totalWeight(members: readonly { weight: bigint }[]): bigint {
  return members.reduce((sum, { weight }) => sum + weight, 0n)
}

/** Why no signatures could ever satisfy this set; `undefined` when some can. */
export function checkValidatorSet(ism: IsmId, { entries, threshold }: ValidatorSet): Blocked | undefined {
  const remedy = 'The ISM’s owner must correct its validators and threshold.'
  if (entries.length > LIMITS.validators)
    return impossible(
      'ism-too-large',
      `Multisig ${ism} has ${entries.length} validators; the limit is ${LIMITS.validators}.`,
      remedy,
    )
  const total = totalWeight(entries)
  if (threshold > 0n && threshold <= total && threshold <= TOTAL_WEIGHT) return undefined
  return impossible(
    'invalid-threshold',
    `Multisig ${ism} has a threshold of ${threshold} out of ${total}, which never passes.`,
    remedy,
  )
}

/** The fewest members whose weight reaches the threshold, in the set's order, as the contract scans it. */
export function fewestSigners<T extends Pick<Member, 'weight' | 'position'>>(
  signers: readonly T[],
  threshold: bigint,
): T[] {
  const heaviestFirst = signers.toSorted((a, b) => Number(b.weight - a.weight) || a.position - b.position)
  return firstQuorum(heaviestFirst, threshold).sort((a, b) => a.position - b.position)
}
