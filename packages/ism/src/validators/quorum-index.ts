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
