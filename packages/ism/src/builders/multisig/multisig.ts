import type { Address } from '@ferry/codec'
import { messageCall, view } from '../../calls.ts'
import { type ConfigurationWatch, unreadable } from '../../configuration-watch.ts'
import { ModuleType } from '../../module-types.ts'
import { type Blocked, waiting, withWakes } from '../../reasons.ts'
import type { BuilderVerdict, BuildRequest, MetadataBuilder } from '../../types.ts'
import type { Validator } from '../../validators/validator.ts'
import type { Ballot } from './ballot.ts'
import { quorumClaims } from './progress.ts'
import { type Attempt, byMerkleRoot, byMessageId, type Scheme } from './schemes.ts'
import { reportValidators, shortfall } from './shortfall.ts'
import {
  type Committee,
  flawOf,
  PLAIN_SET,
  type SetFormat,
  type ValidatorSet,
  WEIGHTED_SET,
} from './validator-set.ts'

const FLAG_PATIENCE_MS = 500
/** A validator whose signature is about to be used has just answered, so its flag is worth waiting for. */
const SIGNER_FLAG_PATIENCE_MS = 3_000
const REORG_POLL_MS = 5_000

export function multisigBuilders(watch: ConfigurationWatch): MetadataBuilder[] {
  const builder = (moduleType: number, format: SetFormat, scheme: Scheme): MetadataBuilder => ({
    moduleType,
    async build(ism, context): Promise<BuilderVerdict> {
      const call = messageCall(format.method, context.messageBytes)
      const { value: set, result } = await view(context.destination, ism, call, format.decode)
      if (!set) return unreadable(ism, format.name, result)
      const verdict = flawOf(ism, set) ?? (await collect(set, format.weighted, scheme, context))
      if (verdict.status === 'ready') return verdict
      return withWakes(verdict, await watch.storedSetChanges(ism, format.method, result, context))
    },
  })
  return [
    builder(ModuleType.merkleRootMultisig, PLAIN_SET, byMerkleRoot),
    builder(ModuleType.messageIdMultisig, PLAIN_SET, byMessageId),
    builder(ModuleType.weightedMerkleRootMultisig, WEIGHTED_SET, byMerkleRoot),
    builder(ModuleType.weightedMessageIdMultisig, WEIGHTED_SET, byMessageId),
  ]
}

async function collect(
  set: ValidatorSet,
  weighted: boolean,
  scheme: Scheme,
  request: BuildRequest,
): Promise<BuilderVerdict> {
  const { leafIndex, origin, mode } = request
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
  const committee = { members, threshold: set.threshold, weighted }
  // Started now, the flag reads travel alongside the checkpoint reads.
  for (const validator of located) validator.refreshReorgFlag(0).catch(() => {})

  const claimed = await quorumClaims(committee, leafIndex, mode)
  const { verdict, ballot }: Attempt =
    claimed || mode !== 'quick'
      ? await scheme(committee, leafIndex, request)
      : { verdict: shortfall(committee, leafIndex, undefined) }
  const hold = await reorgHold(committee, ballot, request)
  return {
    ...(hold ?? verdict),
    node: { threshold, validators: reportValidators(committee, leafIndex, ballot) },
  }
}

async function reorgHold(
  { members }: Committee,
  ballot: Ballot | undefined,
  { origin }: BuildRequest,
): Promise<Blocked | undefined> {
  await Promise.all(
    members.map((member) => {
      const signed = ballot?.answers.get(member)?.outcome === 'signed'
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
    [{ on: 'poll', afterMs: REORG_POLL_MS }],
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
