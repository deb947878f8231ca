import { pollByAge } from '../../pacing.ts'
import { BACKOFF, type Blocked, waiting } from '../../reasons.ts'
import type { ValidatorReport, Wake } from '../../types/results.ts'
import type { CheckpointAnswer } from '../../validators/checkpoint-answer.ts'
import type { Validator } from '../../validators/validator.ts'
import type { SignatureTally } from './signature-tally.ts'
import { type Committee, type Member, totalWeight } from './validator-set.ts'

const UNSERVED_POLL_MS = 2_000

/** Each member's state. Without a tally no files were read, and latest indices are all there is. */
export function reportValidators(
  committee: Committee,
  index: number,
  tally: SignatureTally | undefined,
): ValidatorReport[] {
  return committee.members.map((member) => {
    const { validator, weight } = member
    return {
      address: validator.address,
      ...stateOf(validator, tally?.index ?? index, tally?.answers.get(member)),
      ...(validator.latestIndex >= 0 && { latestIndex: validator.latestIndex }),
      ...(committee.weighted && { weight: String(weight) }),
    }
  })
}

function stateOf(
  validator: Validator,
  index: number,
  answer: CheckpointAnswer | undefined,
): Pick<ValidatorReport, 'state' | 'detail'> {
  if (validator.reorgFlag) return { state: 'reorg-flag' }
  if (answer?.outcome === 'signed') return { state: 'signed' }
  if (answer?.outcome === 'invalid') return { state: 'bad-signature', detail: answer.detail }
  if (answer?.outcome === 'failed') return { state: 'unreachable', detail: answer.detail }
  if (validator.problem) return { state: 'unreachable', detail: validator.problem }
  if (!validator.hasLocation) return { state: 'unannounced' }
  if (validator.reachedIndex < index) return { state: 'behind' }
  if (answer?.outcome !== 'missing') return { state: 'not-asked' }
  const status = answer.denied ? ' (HTTP 403)' : ''
  return { state: 'behind', detail: `it lists checkpoint ${index} but does not serve it${status}` }
}

/**
 * The wait for a quorum on `leafIndex` or later. The checkpoint wake names only validators that have not
 * reached the index. One that lists the index but serves nothing valid would wake the message in a loop,
 * so it is polled. Only a quorum that needs a wrong checkpoint to be replaced counts as a failure.
 */
export function awaitingSignatures(
  committee: Committee,
  leafIndex: number,
  tally: SignatureTally | undefined,
): Blocked {
  const claims = (member: Member): boolean => member.validator.reachedIndex >= leafIndex
  const counts = (member: Member): boolean =>
    tally ? tally.answers.get(member)?.outcome === 'signed' : claims(member)
  const absent = committee.members.filter((member) => !counts(member))
  const behind = absent.filter((member) => !claims(member))
  const have = totalWeight(committee.members) - totalWeight(absent)
  const missing = committee.threshold - have

  const wakes: Wake[] = []
  if (missing > 0n && totalWeight(behind) >= missing) {
    const validators = behind.map(({ validator, weight }) => ({
      address: validator.address,
      weight: String(weight),
    }))
    wakes.push({ on: 'checkpoints', index: leafIndex, validators, weight: String(missing) })
  }
  const mayYetSign = absent.filter((member) => tally?.answers.get(member)?.outcome !== 'invalid')
  if (wakes.length === 0 && totalWeight(mayYetSign) < missing) wakes.push(BACKOFF)
  else if (wakes.length === 0 || behind.length < absent.length)
    wakes.push(pollByAge(committee.ageMs, UNSERVED_POLL_MS))

  const detail = committee.weighted
    ? `Checkpoint ${leafIndex} has a weight of ${have}, and needs ${committee.threshold}.`
    : `Checkpoint ${leafIndex} has ${have} of the ${committee.threshold} signatures it needs.`
  const who = committee.weighted
    ? `Validators with ${missing} more weight`
    : `${missing} more of the ISM’s validators`
  return waiting('awaiting-signatures', detail, `${who} must publish a valid checkpoint ${leafIndex}.`, wakes)
}
