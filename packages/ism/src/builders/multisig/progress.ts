import { within } from '@ferry/io/timing'
import type { BuildMode } from '../../types/mode.ts'
import { firstQuorum, highestQuorumIndex, scouts } from '../../validators/quorum-index.ts'
import { INDEX_DOUBT_MS, type Validator } from '../../validators/validator.ts'
import { INDEX_MAX_AGE_MS, progressOf, UNWATCHED_MS } from '../../validators/validators.ts'
import { type Committee, type Member, totalWeight } from './validator-set.ts'

/** How long the likeliest quorum gets before the other validators are asked too. */
const LIKELIEST_PATIENCE_MS = 100
const PATIENCE_MS = { quick: 500, fresh: 1_000, survey: 4_000 }

/** Brings a validator's latest index up to date, as far as it matters for `index`. */
export function catchUp(validator: Validator, index: number, mode: BuildMode): Promise<void> {
  const sufficient = mode === 'quick' && validator.reachedIndex >= index
  return validator.refreshIndex({
    maxAgeMs: sufficient ? UNWATCHED_MS : INDEX_MAX_AGE_MS,
    patienceMs: PATIENCE_MS[mode],
  })
}

export function quorumIndexOf(members: readonly Member[], threshold: bigint): number {
  return highestQuorumIndex(progressOf(members), threshold)
}

/** Whether to ask for the checkpoint at `index` although the latest indices say that too few have it. */
export function mayHideQuorum({ members, threshold, ageMs = 0 }: Committee, index: number): boolean {
  const reached = members.filter(({ validator }) => validator.reachedIndex >= index)
  return ageMs >= INDEX_DOUBT_MS || totalWeight(reached) >= threshold
}

/** Those that are known to have reached `index` first, then those with no recent fault, the heaviest and the furthest. */
function likeliestQuorum({ members, threshold }: Committee, index: number): Member[] {
  const likeliest = members.toSorted(
    ({ validator: a, weight: weightOfA }, { validator: b, weight: weightOfB }) =>
      Number(b.reachedIndex >= index) - Number(a.reachedIndex >= index) ||
      Number(a.suspect) - Number(b.suspect) ||
      Number(weightOfB - weightOfA) ||
      b.reachedIndex - a.reachedIndex,
  )
  return firstQuorum(likeliest, threshold)
}

/** Whether nobody was known to have reached `index`, and the scouts still have not. The poll asks the others. */
async function isUnsigned({ members, threshold }: Committee, index: number): Promise<boolean> {
  const asked = scouts(progressOf(members), threshold)?.filter(({ latestIndex }) => latestIndex < index) ?? []
  await Promise.all(asked.map(({ validator }) => catchUp(validator, index, 'quick')))
  return asked.length > 0 && members.every(({ validator }) => validator.reachedIndex < index)
}

/** Whether `asked` hold a quorum at `index`. It answers as soon as enough of them do, unless it is a survey. */
function claimsOf(
  asked: readonly Member[],
  threshold: bigint,
  index: number,
  mode: BuildMode,
): Promise<boolean> {
  return new Promise((resolve, reject) => {
    let weight = 0n
    const reads = asked.map(async (member) => {
      await catchUp(member.validator, index, mode)
      if (member.validator.reachedIndex >= index) weight += member.weight
      if (weight >= threshold && mode !== 'survey') resolve(true)
    })
    Promise.all(reads).then(() => resolve(quorumIndexOf(asked, threshold) >= index), reject)
  })
}

/** Whether enough validators say that they have reached `index`. A quick build first asks only as many as it needs. */
export async function quorumClaims(committee: Committee, index: number, mode: BuildMode): Promise<boolean> {
  const { members, threshold } = committee
  const isKnown =
    mode === 'quick' && !members.some(({ validator }) => validator.isIndexOlderThan(UNWATCHED_MS))
  if (isKnown && (await within(isUnsigned(committee, index), LIKELIEST_PATIENCE_MS))) return false
  const first = isKnown && claimsOf(likeliestQuorum(committee, index), threshold, index, mode)
  return (first && (await within(first, LIKELIEST_PATIENCE_MS))) || claimsOf(members, threshold, index, mode)
}
