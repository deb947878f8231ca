import type { Address } from '@ferry/codec'
import { LIMITS } from '../../limits.ts'
import { ModuleType } from '../../module-types.ts'
import { pollByAge } from '../../pacing.ts'
import { type Blocked, impossible, ismUnreadable, waiting, withWakes } from '../../reasons.ts'
import type { ValidatorSet } from '../../types/readers.ts'
import type { MessageRequest, ReaderBuilder } from '../../types/request.ts'
import type { BuilderVerdict } from '../../types/results.ts'
import { FLAGGED_INDEX } from '../../validators/quorum-index.ts'
import type { Validator } from '../../validators/validator.ts'
import { awaitingSignatures, reportValidators } from './awaiting-signatures.ts'
import { mayHideQuorum, quorumClaims } from './progress.ts'
import { type Attempt, byMerkleRoot, byMessageId, type Scheme } from './schemes.ts'
import type { SignatureTally } from './signature-tally.ts'
import { type Committee, checkValidatorSet } from './validator-set.ts'

const FLAG_PATIENCE_MS = 500
/** A validator whose signature is about to be used has just answered, so its flag is worth waiting for. */
const SIGNER_FLAG_PATIENCE_MS = 3_000
const REORG_POLL_MS = 5_000
const TOO_MANY_VALIDATORS = impossible(
  'ism-too-large',
  `The ISM tree names more than ${LIMITS.validatorsInTree} validators.`,
  'The recipient must name a simpler ISM.',
)

export function multisigBuilders(): ReaderBuilder[] {
  return [
    multisigBuilder(ModuleType.merkleRootMultisig, byMerkleRoot, { weighted: false }),
    multisigBuilder(ModuleType.messageIdMultisig, byMessageId, { weighted: false }),
    multisigBuilder(ModuleType.weightedMerkleRootMultisig, byMerkleRoot, { weighted: true }),
    multisigBuilder(ModuleType.weightedMessageIdMultisig, byMessageId, { weighted: true }),
  ]
}

function multisigBuilder(
  moduleType: number,
  scheme: Scheme,
  { weighted }: { weighted: boolean },
): ReaderBuilder {
  const method = weighted ? 'validatorsAndThresholdWeight' : 'validatorsAndThreshold'
  return {
    moduleType,
    async build(ism, context): Promise<BuilderVerdict> {
      const set = await context.isms.validatorsAndThreshold(ism, weighted)
      if (!set.ok) return ismUnreadable(ism, method, set.problem)
      const verdict =
        checkValidatorSet(ism, set.value) ??
        (context.admitValidators(set.value.entries.length) ? undefined : TOO_MANY_VALIDATORS) ??
        (await buildFromSet(set.value, weighted, scheme, context))
      return verdict.status === 'ready' ? verdict : withWakes(verdict, await set.wakesOnChange())
    },
  }
}

async function buildFromSet(
  set: ValidatorSet,
  weighted: boolean,
  scheme: Scheme,
  request: MessageRequest,
): Promise<BuilderVerdict> {
  const { leafIndex, origin, mode, ageMs } = request
  const threshold = String(set.threshold)
  if (leafIndex === undefined) {
    const validators = set.entries.map(({ address }) => ({ address, state: 'not-asked' as const }))
    return { ...awaitingLeaf(origin.merkleTreeHook), node: { threshold, validators } }
  }

  const located = await origin.validators.locate(
    set.entries.map(({ address }) => address),
    mode,
  )
  const members = set.entries.map(({ weight }, position) => ({
    validator: located[position] as Validator,
    weight,
    position,
  }))
  const committee = {
    members,
    threshold: set.threshold,
    weighted,
    earlyAreCheaper: set.earlyAreCheaper,
    ageMs,
  }
  // Start reading the reorg flags now, so that those reads run in parallel with the checkpoint reads.
  for (const validator of located) validator.refreshReorgFlag(0).catch(() => {})

  const { verdict, tally } = await attempt(committee, leafIndex, scheme, request)
  const reorg = await checkReorgFlags(committee, tally, request)
  return {
    ...(reorg ?? (origin.ignoreReorgReports ? verdict : watchingFlags(verdict, committee))),
    node: { threshold, validators: reportValidators(committee, leafIndex, tally) },
  }
}

/** A quick build reads checkpoints only when the validators' latest indices promise a quorum, or are in doubt. */
async function attempt(
  committee: Committee,
  leafIndex: number,
  scheme: Scheme,
  request: MessageRequest,
): Promise<Attempt> {
  const claimed = await quorumClaims(committee, leafIndex, request.mode)
  if (claimed || request.mode !== 'quick') return scheme(committee, leafIndex, request)
  if (mayHideQuorum(committee, leafIndex)) return scheme(committee, leafIndex, { ...request, mode: 'fresh' })
  return { verdict: awaitingSignatures(committee, leafIndex, undefined) }
}

/** After a reorg, validators raise their flags only some time after their checkpoints have stopped matching. */
function watchingFlags(verdict: BuilderVerdict, { members }: Committee): BuilderVerdict {
  if (verdict.status === 'ready' || verdict.reason !== 'root-mismatch') return verdict
  const validators = members.map(({ validator }) => ({ address: validator.address, weight: '1' }))
  return withWakes(verdict, [{ on: 'checkpoints', index: FLAGGED_INDEX, validators, weight: '1' }])
}

async function checkReorgFlags(
  { members }: Committee,
  tally: SignatureTally | undefined,
  { origin, ageMs }: MessageRequest,
): Promise<Blocked | undefined> {
  await Promise.all(
    members.map((member) => {
      const signed = tally?.answers.get(member)?.outcome === 'signed'
      const patienceMs = signed ? SIGNER_FLAG_PATIENCE_MS : FLAG_PATIENCE_MS
      return member.validator.refreshReorgFlag(origin.ignoreReorgReports ? 0 : patienceMs)
    }),
  )
  const flagged = members.find(({ validator }) => validator.reorgFlag)
  if (!flagged || origin.ignoreReorgReports) return undefined
  return waiting(
    'validator-reorg',
    `Validator ${flagged.validator.address} reports a reorg of the origin.`,
    'The validator’s operator must remove its reorg flag; or check the origin yourself and set ignoreReorgReports.',
    [pollByAge(ageMs, REORG_POLL_MS)],
  )
}

function awaitingLeaf(merkleTreeHook: Address): Blocked {
  return waiting(
    'awaiting-leaf',
    `No leaf for this message has been seen in the merkle tree hook ${merkleTreeHook}.`,
    'The leaf must be indexed; a message dispatched without that hook has none, and validators never sign it.',
    [{ on: 'leaf' }],
  )
}
