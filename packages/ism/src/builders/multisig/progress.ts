import type { BuildMode } from '../../types/mode.ts'
import { highestQuorumIndex } from '../../validators/quorum-index.ts'
import type { Validator } from '../../validators/validator.ts'
import { INDEX_MAX_AGE_MS } from '../../validators/validators.ts'
import type { Committee, Member } from './validator-set.ts'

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
