import { parseArgs } from 'node:util'
import { CASES } from './plan.ts'

const DEFAULT_PARALLEL = 10
const MOST_SEEDS = 10_000

export const USAGE = `Usage: npm run sweep -- --seeds A-B [--parallel N]

Each seed makes one RPC method misbehave for a while, as messages go both ways, and then audits the chains.
Any ${CASES.length} seeds in a row cover every method with every kind of fault.

  --seeds     seeds and ranges of them, such as 1-100 or 7,20-24
  --parallel  how many seeds run side by side (default ${DEFAULT_PARALLEL})

Exit codes: 0 every seed passed, 1 one did not, 2 bad usage.`

function seedsIn(range: string): number[] {
  const [, first, last = first] = /^(\d{1,9})(?:-(\d{1,9}))?$/.exec(range) ?? []
  const length = Number(last) - Number(first) + 1
  if (!(length >= 1 && length <= MOST_SEEDS))
    throw new RangeError(
      `--seeds needs numbers or rising ranges of at most ${MOST_SEEDS} seeds, such as 1-100.`,
    )
  return Array.from({ length }, (_, offset) => Number(first) + offset)
}

/** Throws an error that says what is wrong with them. */
export function readArguments(args: string[]): { seeds: number[]; parallel: number } {
  const { values } = parseArgs({ args, options: { seeds: { type: 'string' }, parallel: { type: 'string' } } })
  const { seeds = '', parallel = String(DEFAULT_PARALLEL) } = values
  if (!/^[1-9]\d?$/.test(parallel)) throw new RangeError('--parallel needs a number from 1 to 99.')
  return { seeds: [...new Set(seeds.split(',').flatMap(seedsIn))], parallel: Number(parallel) }
}
