export interface Progress {
  latestIndex: number
  weight: bigint
}

/** The highest index that validators of at least `threshold` weight have reached, or -1. */
export function highestQuorumIndex(validators: readonly Progress[], threshold: bigint): number {
  let weight = 0n
  for (const validator of validators.toSorted((a, b) => b.latestIndex - a.latestIndex)) {
    weight += validator.weight
    if (weight >= threshold) return validator.latestIndex
  }
  return -1
}

/** As many of the first as it takes to reach `threshold`. */
export function firstQuorum<T extends { weight: bigint }>(validators: readonly T[], threshold: bigint): T[] {
  let weight = 0n
  return validators.filter((validator) => {
    const isNeeded = weight < threshold
    weight += validator.weight
    return isNeeded
  })
}

/**
 * The fewest validators of which one must move before the quorum's index can rise. Those that are ahead of it
 * already count, and the rest that are left out are too light to complete a quorum by themselves.
 */
export function decisive<T extends Progress>(validators: readonly T[], threshold: bigint): T[] {
  const index = highestQuorumIndex(validators, threshold)
  const behind = validators.filter(({ latestIndex }) => latestIndex <= index)
  let unwatched = validators.reduce((total, { weight }) => total + weight, 0n)
  // Among equals, those that have kept up are the likeliest to complete the quorum themselves.
  return behind
    .sort((a, b) => Number(b.weight - a.weight) || b.latestIndex - a.latestIndex)
    .filter(({ weight }) => {
      const isNeeded = unwatched >= threshold
      unwatched -= weight
      return isNeeded
    })
}

/**
 * The few validators to look at while none is ahead of the quorum; `undefined` once one is. Together they are likely
 * to include a member of the next quorum. `validators` come in the order in which they should take turns.
 */
export function scouts<T extends Progress>(validators: readonly T[], threshold: bigint): T[] | undefined {
  const index = highestQuorumIndex(validators, threshold)
  if (index < 0 || validators.some(({ latestIndex }) => latestIndex > index)) return undefined
  const level = validators.filter(({ latestIndex }) => latestIndex === index)
  return level.slice(0, Number(level.reduce((total, { weight }) => total + weight, 0n) / threshold))
}

/** Above every leaf's index, so it ends any wait for checkpoints. Only a reorg flag gives it. */
export const FLAGGED_INDEX: number = 2 ** 32
