import type { Hex } from '@ferry/codec'
import type { OriginPorts } from '@ferry/ism'
import { errorText } from '../../../support/text.ts'

/** Validators wait for finality and poll, so each of them trails a busy origin by a moment. */
export const SIGNING_GRACE_MS = 30_000

export const VALIDATOR_STATES = [
  'current',
  'signing',
  'behind',
  'unreachable',
  'unannounced',
  'bad-signature',
  'reorg-flag',
  'not-asked',
] as const

export interface ValidatorCheck {
  state: (typeof VALIDATOR_STATES)[number]
  latestIndex?: number
  /** Indexed leaves that it has not signed, and when the oldest was indexed, if that is still known. */
  unsigned?: number
  unsignedSince?: number
  detail?: string
}

export interface CheckedOrigin {
  ports: Pick<OriginPorts, 'validators' | 'proof' | 'ignoreReorgReports'>
  /** Both are taken before any validator is asked, so that a slow check cannot make one look behind. */
  treeSize: number
  now: number
  /** Lets older readings of where validators publish stand, which spares RPC calls. */
  locationsMaxAgeMs?: number | undefined
  leafIndexedAt(index: number): Promise<number | undefined>
}

/** Why the checkpoint that a validator lists as its latest is of no use, if it is not. */
async function checkpointFault(
  { ports, treeSize, locationsMaxAgeMs }: CheckedOrigin,
  address: Hex,
  index: number,
): Promise<ValidatorCheck | undefined> {
  const [validator] = await ports.validators.locate([address], 'quick', locationsMaxAgeMs)
  const answer = await validator?.checkpoint(index)
  if (!answer || answer.outcome === 'missing')
    return { state: 'unreachable', detail: `it lists checkpoint ${index} but does not serve it` }
  if (answer.outcome !== 'signed')
    return { state: answer.outcome === 'invalid' ? 'bad-signature' : 'unreachable', detail: answer.detail }
  const proof = index < treeSize ? await ports.proof(index, index) : undefined
  if (!proof || proof.root === answer.checkpoint.root) return undefined
  // The validator may yet replace it.
  validator?.forgetCheckpoint(index)
  return { state: 'bad-signature', detail: 'it has signed a root that the indexed tree does not have' }
}

async function check(origin: CheckedOrigin, address: Hex): Promise<ValidatorCheck> {
  const { ports, treeSize, now, locationsMaxAgeMs } = origin
  const { locations, latestIndex, reorgFlag, problem } = await ports.validators.status(
    address,
    locationsMaxAgeMs,
  )
  if (problem) return { state: 'unreachable', detail: problem }
  if (locations.length === 0) return { state: 'unannounced' }

  const unsigned = Math.max(0, treeSize - 1 - latestIndex)
  const progress = { ...(latestIndex >= 0 && { latestIndex }), unsigned }
  if (reorgFlag && !ports.ignoreReorgReports) return { ...progress, state: 'reorg-flag' }
  const fault = latestIndex >= 0 && (await checkpointFault(origin, address, latestIndex))
  if (fault) return { ...progress, ...fault }
  if (unsigned === 0) return { ...progress, state: 'current' }

  const unsignedSince = await origin.leafIndexedAt(latestIndex + 1)
  const isRecent = unsignedSince !== undefined && now - unsignedSince < SIGNING_GRACE_MS
  return { ...progress, unsignedSince, state: isRecent ? 'signing' : 'behind' }
}

/** Asks one validator how far it has signed. A failure on Ferry's own side is not held against it. */
export const checkValidator = (origin: CheckedOrigin, address: Hex): Promise<ValidatorCheck> =>
  check(origin, address).catch((error: unknown) => ({ state: 'not-asked', detail: errorText(error) }))
