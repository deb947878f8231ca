import { bigSum } from '../../../support/numbers.ts'
import type { ValidatorCheck } from './check.ts'

/** Worst first. */
export const QUORUM_STATES = ['failing', 'at-risk', 'unknown', 'healthy'] as const

export interface Quorum {
  state: (typeof QUORUM_STATES)[number]
  /** The weight of the members that keep up. */
  weight: string
  /** How many of those can stop, heaviest first, before the quorum is lost. */
  spare: number
}

type Member = Pick<ValidatorCheck, 'state'> & { weight: string }

/** -1 when the weights do not reach the threshold. */
function spareOf(weights: readonly bigint[], threshold: bigint): number {
  const heaviestFirst = weights.toSorted((a, b) => Number(b - a))
  return heaviestFirst.findLastIndex((_, lost) => bigSum(heaviestFirst.slice(lost)) >= threshold)
}

export function judgeQuorum(members: readonly Member[], threshold: bigint): Quorum {
  const weightsOf = (...states: Member['state'][]): bigint[] =>
    members.filter(({ state }) => states.includes(state)).map(({ weight }) => BigInt(weight))
  const working = weightsOf('current', 'signing')
  const weight = `${bigSum(working)}`
  // One reorg flag holds every message of the set.
  if (weightsOf('reorg-flag').length > 0) return { state: 'failing', weight, spare: 0 }

  const spare = spareOf(working, threshold)
  if (spare > 0) return { state: 'healthy', weight, spare }
  const atBest = spareOf([...working, ...weightsOf('not-asked')], threshold)
  return { state: atBest > spare ? 'unknown' : spare < 0 ? 'failing' : 'at-risk', weight, spare: 0 }
}
