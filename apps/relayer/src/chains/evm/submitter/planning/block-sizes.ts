const MEMORY_MS = 600_000

interface Sample {
  gas: number
  at: number
}

/** The gas limits of recent blocks. Some chains mix small blocks with a few large ones. */
export interface BlockSizes {
  smallest: Sample
  largest: Sample
}

export function withBlock(sizes: BlockSizes | undefined, gas: number, now: number): BlockSizes {
  const sample = { gas, at: now }
  // A limit of 0 is unknown, and gives way to any other.
  const stands = (old: Sample): boolean => old.gas > 0 && now - old.at < MEMORY_MS
  const { smallest = sample, largest = sample } = sizes ?? {}
  return {
    smallest: stands(smallest) && (gas === 0 || smallest.gas < gas) ? smallest : sample,
    largest: stands(largest) && largest.gas > gas ? largest : sample,
  }
}
