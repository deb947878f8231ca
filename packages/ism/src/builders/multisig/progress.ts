import type { BuildMode } from '../../types/mode.ts'
import { highestQuorumIndex } from '../../validators/quorum-index.ts'
import { INDEX_DOUBT_MS, type Validator } from '../../validators/validator.ts'
import { INDEX_MAX_AGE_MS } from '../../validators/validators.ts'
import { type Committee, type Member, totalWeight } from './validator-set.ts'

/** An index that is already high enough need not be read again for a while. */
const SUFFICIENT_INDEX_MAX_AGE_MS = 5_000
const PATIENCE_MS = { quick: 500, fresh: 1_000, survey: 4_000 }

/** Brings a validator's latest index up to date, as far as it matters for `index`. */
export function catchUp(validator: Validator, index: number, mode: BuildMode): Promise<void> {
  const sufficient = mode === 'quick' && validator.latestIndex >= index
  return validator.refreshIndex({
    maxAgeMs: sufficient ? SUFFICIENT_INDEX_MAX_AGE_MS : INDEX_MAX_AGE_MS,
    patienceMs: PATIENCE_MS[mode],
  })
}

export function quorumIndexOf(members: readonly Member[], threshold: bigint): number {
  return highestQuorumIndex(
    members.map(({ validator, weight }) => ({ latestIndex: validator.latestIndex, weight })),
    threshold,
  )
}

/** Whether to ask for the checkpoint at `index` although the latest indices say that too few have it. */
export function mayHideQuorum({ members, threshold, ageMs = 0 }: Committee, index: number): boolean {
  const reached = members.filter(({ validator }) => validator.reachedIndex >= index)
  return ageMs >= INDEX_DOUBT_MS || totalWeight(reached) >= threshold
}

/** Whether enough validators say that they have reached `index`. It answers as soon as enough do. */
export function quorumClaims(
  { members, threshold }: Committee,
  index: number,
  mode: BuildMode,
): Promise<boolean> {
  return new Promise((resolve, reject) => {
    let weight = 0n
    const reads = members.map(async (member) => {
      await catchUp(member.validator, index, mode)
      if (member.validator.latestIndex >= index) weight += member.weight
      if (weight >= threshold && mode !== 'survey') resolve(true)
    })
    Promise.all(reads).then(() => resolve(quorumIndexOf(members, threshold) >= index), reject)
  })
}
