import type { Address, Hex } from '@ferry/codec'
import { type Decoder, memoized, returning, selector } from '../../calls.ts'
import { LIMITS } from '../../limits.ts'
import { type Blocked, impossible } from '../../reasons.ts'
import type { Validator } from '../../validators/validator.ts'

/** A plain multisig is one whose weights are all 1. */
export interface ValidatorSet {
  entries: readonly { address: Address; weight: bigint }[]
  threshold: bigint
}

/** One place in a set. An address may hold several, and then its signature counts for each. */
export interface Member {
  validator: Validator
  weight: bigint
  position: number
}

export interface Committee {
  members: readonly Member[]
  threshold: bigint
  weighted: boolean
}

export interface SetFormat {
  weighted: boolean
  name: string
  method: Hex
  decode: Decoder<ValidatorSet>
}

const TOTAL_WEIGHT = 10_000_000_000n

export const PLAIN_SET: SetFormat = {
  weighted: false,
  name: 'validatorsAndThreshold',
  method: selector('validatorsAndThreshold(bytes)'),
  decode: memoized(
    returning((abi) => ({
      entries: abi.array('validators', () => ({ address: abi.address('validator'), weight: 1n })),
      threshold: BigInt(abi.uint('threshold', 8)),
    })),
  ),
}

export const WEIGHTED_SET: SetFormat = {
  weighted: true,
  name: 'validatorsAndThresholdWeight',
  method: selector('validatorsAndThresholdWeight(bytes)'),
  decode: memoized(
    returning((abi) => ({
      entries: abi.array('validators', () => ({
        address: abi.address('validator'),
        weight: abi.bigUint('weight'),
      })),
      threshold: abi.bigUint('thresholdWeight'),
    })),
  ),
}

export function totalWeight(members: readonly { weight: bigint }[]): bigint {
  return members.reduce((sum, { weight }) => sum + weight, 0n)
}

/** Why no signatures could ever satisfy this set; `undefined` when some can. */
export function flawOf(ism: Address, { entries, threshold }: ValidatorSet): Blocked | undefined {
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
  const chosen: T[] = []
  let weight = 0n
  for (const signer of signers.toSorted((a, b) => Number(b.weight - a.weight) || a.position - b.position)) {
    if (weight >= threshold) break
    chosen.push(signer)
    weight += signer.weight
  }
  return chosen.sort((a, b) => a.position - b.position)
}
