import { encodeMerkleRootMetadata, encodeMessageIdMetadata, type Hex } from '@ferry/codec'
import { verifyProof } from '@ferry/merkle'
import { GAS } from '../../gas.ts'
import { BACKOFF, type Blocked, type Ready, waiting, withWakes } from '../../reasons.ts'
import type { MessageRequest } from '../../types/request.ts'
import type { Wake } from '../../types/results.ts'
import { awaitingSignatures } from './awaiting-signatures.ts'
import { collectSignatures } from './collect-signatures.ts'
import { quorumIndexOf } from './progress.ts'
import type { Agreement, CheckpointCheck, SignatureTally } from './signature-tally.ts'
import { type Committee, fewestSigners } from './validator-set.ts'

export interface Attempt {
  verdict: Ready | Blocked
  tally?: SignatureTally
}

/** How a multisig ties a message to a signed checkpoint. */
export type Scheme = (committee: Committee, leafIndex: number, request: MessageRequest) => Promise<Attempt>

const MAX_CANDIDATES = { quick: 8, fresh: 32, survey: 32 }
const SEARCH_MS = 6_000

/** Needs the checkpoint at the message's own leaf. */
export const byMessageId: Scheme = async (committee, leafIndex, { messageId, mode }) => {
  const tally = await collectSignatures(
    committee,
    leafIndex,
    (checkpoint) =>
      checkpoint.messageId === messageId ? undefined : `is for message ${checkpoint.messageId}`,
    mode,
  )
  if (!tally.best || tally.weight < committee.threshold)
    return { tally, verdict: noQuorum(committee, leafIndex, tally) }
  const signatures = signaturesOf(tally.best, committee)
  const metadata = encodeMessageIdMetadata({ ...tally.best.checkpoint, signatures })
  return { tally, verdict: { status: 'ready', metadata, gas: GAS.call + GAS.signature * signatures.length } }
}

/** Takes any checkpoint from the message's leaf on. Trying the newest first lets a backlog share one. */
export const byMerkleRoot: Scheme = async (committee, leafIndex, { origin, messageId, mode }) => {
  const lastLeaf = Math.max(leafIndex, await origin.latestLeafIndex())
  const deadline = performance.now() + SEARCH_MS
  const treeIsBehind = quorumIndexOf(committee.members, committee.threshold) > lastLeaf
  const treeWakes: Wake[] = treeIsBehind ? [{ on: 'tree', index: lastLeaf + 1 }] : []
  let closest: SignatureTally | undefined

  for (const index of candidateIndices(committee, leafIndex, lastLeaf).slice(0, MAX_CANDIDATES[mode])) {
    if (performance.now() > deadline) break
    const proof = await origin.proof(leafIndex, index)
    if (!proof) {
      treeWakes.push({ on: 'tree' })
      continue
    }
    const check: CheckpointCheck = ({ root }) => {
      if (verifyProof({ leaf: messageId, siblings: proof.siblings, root }, leafIndex)) return undefined
      return root === proof.root
        ? 'has a root that the proof does not lead to'
        : `has root ${root}, not ${proof.root}`
    }
    const tally = await collectSignatures(committee, index, check, mode)
    if (tally.best && tally.weight >= committee.threshold) {
      const { merkleTreeHook, messageId: checkpointMessageId } = tally.best.checkpoint
      const signatures = signaturesOf(tally.best, committee)
      const metadata = encodeMerkleRootMetadata({
        merkleTreeHook,
        leafIndex,
        checkpointMessageId,
        proof: proof.siblings,
        checkpointIndex: index,
        signatures,
      })
      const gas = GAS.call + GAS.merkleProof + GAS.signature * signatures.length
      return { tally, verdict: { status: 'ready', metadata, gas } }
    }
    if (!closest || heaviestAgreement(tally) > heaviestAgreement(closest)) closest = tally
  }

  if (!closest) return { verdict: awaitingTree(leafIndex) }
  return { tally: closest, verdict: withWakes(noQuorum(committee, leafIndex, closest), treeWakes) }
}

/** Checkpoints worth trying, likeliest first. A validator's latest index is only its own claim. */
function candidateIndices({ members, threshold }: Committee, leafIndex: number, lastLeaf: number): number[] {
  const top = Math.min(quorumIndexOf(members, threshold), lastLeaf)
  const reliable = members.filter(({ validator }) => !validator.suspect)
  const claimed = members.map(({ validator }) => validator.latestIndex).sort((a, b) => b - a)
  const candidates = [
    Math.min(quorumIndexOf(reliable, threshold), lastLeaf),
    top,
    ...[...new Set(claimed.filter((index) => index < top))].slice(0, 4),
    leafIndex,
    ...Array.from({ length: MAX_CANDIDATES.fresh }, (_, step) => top - step),
  ]
  return [...new Set(candidates)].filter((index) => index >= leafIndex)
}

function heaviestAgreement({ weight, bestMismatch }: SignatureTally): bigint {
  return bestMismatch && bestMismatch.weight > weight ? bestMismatch.weight : weight
}

/**
 * The contract matches each signature to the next place in the set that holds its signer. To reach a later
 * place of a validator that is listed twice, its signature is repeated for each earlier place on the way.
 */
function signaturesOf({ signers }: Agreement, { members, threshold }: Committee): Hex[] {
  return fewestSigners(signers, threshold).flatMap(({ validator, position, signature }, at, chosen) =>
    members
      .slice((chosen[at - 1]?.position ?? -1) + 1, position + 1)
      .filter((member) => member.validator === validator)
      .map(() => signature),
  )
}

function noQuorum(committee: Committee, leafIndex: number, tally: SignatureTally): Blocked {
  if (!tally.bestMismatch || tally.bestMismatch.weight < committee.threshold)
    return awaitingSignatures(committee, leafIndex, tally)
  return waiting(
    'root-mismatch',
    `A quorum signed a checkpoint ${tally.index} that disagrees with the origin’s tree as it was indexed.`,
    'Check the origin for a reorg, and its RPC endpoints and merkleTreeHook setting.',
    [BACKOFF],
  )
}

function awaitingTree(leafIndex: number): Blocked {
  return waiting(
    'awaiting-tree',
    `Leaf ${leafIndex} cannot be proved yet, because other leaves of the origin’s tree are not indexed.`,
    'The indexer must catch up; index.from must not be later than the leaves that it lacks.',
    [{ on: 'tree' }, BACKOFF],
  )
}
