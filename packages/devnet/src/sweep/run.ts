import { startDevnet } from '../devnet.ts'
import { planOf } from './plan.ts'
import { type Bed, runSeed, type SeedResult } from './trial.ts'

export interface SweepOptions {
  seeds: readonly number[]
  /** How many seeds run side by side. */
  parallel: number
  onResult?(result: SeedResult): void
}

/** Does the set-up that seeds share while blocks come at once, and then makes a block each second. */
async function startBed(): Promise<Bed> {
  // The validators publish to files, because this process is busy enough with every seed's RPC calls.
  const devnet = await startDevnet({ layouts: Array(5).fill('file') })
  const { chains } = devnet
  const merkleIsms = await Promise.all(
    chains.map(async (chain) => {
      const ism = await devnet.multisigIsm(chain, 'merkleRoot')
      await chain.payingHook()
      for (const other of chains) if (other !== chain) await chain.quoteGas(other, 1n)
      await chain.setMining(1)
      return [chain, ism] as const
    }),
  )
  return { devnet, redisUrl: (await devnet.startRedis()).url, merkleIsms: new Map(merkleIsms) }
}

/** A seed fixes its fault and its traffic, but not how processes interleave. Results are in the order they came. */
export async function runSweep({ seeds, parallel, onResult }: SweepOptions): Promise<SeedResult[]> {
  const bed = await startBed()
  const remaining = seeds.values()
  const results: SeedResult[] = []
  const work = async (): Promise<void> => {
    for (const seed of remaining) {
      const result = await runSeed(bed, planOf(seed))
      results.push(result)
      onResult?.(result)
    }
  }
  try {
    await Promise.all(Array.from({ length: parallel }, work))
    return results
  } finally {
    await bed.devnet.stop()
  }
}
